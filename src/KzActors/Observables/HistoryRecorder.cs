namespace KzActors.Observables;

/// <summary>
/// Keeps one replica's first and last sample and every 2^k-th between them. How long it will run is not known in advance,
/// so whenever there are too many frames every other one is dropped.
/// </summary>
internal sealed class HistoryRecorder(Retention retention, int species, int lanes, int lane)
{
    private List<Frame> frames = [];
    private int stride = 1;

    public int Lane => lane;

    public void Observe(Snapshot snapshot, double time, bool isLast)
    {
        if (snapshot.Sample % stride == 0 && !isLast && frames.Count >= retention.Frames - 1)
        {
            frames = [.. frames.Where((_, index) => index % 2 == 0)];
            stride *= 2;
        }

        if (snapshot.Sample % stride == 0 || isLast)
        {
            var counts = Array.ConvertAll(snapshot.Quantities[..species], Cut);
            frames.Add(new Frame(time, counts, snapshot.Phi is null ? null : Cut(snapshot.Phi)));
        }
    }

    public History Result(int firstReplica) => new(firstReplica + lane, retention.HistoryCorner.Extents, [.. frames]);

    public void Write(BinaryWriter writer)
    {
        writer.Write(stride);
        writer.WriteList(frames, writer.Write);
    }

    public void Read(BinaryReader reader) => (stride, frames) = (reader.ReadInt32(), [.. reader.ReadList(reader.ReadFrame)]);

    private double[] Cut(double[] field) => retention.HistoryCorner.Cut(field, lanes, lane);
}
