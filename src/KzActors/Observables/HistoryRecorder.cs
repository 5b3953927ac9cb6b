using KzActors.Models;

namespace KzActors.Observables;

/// <summary>
/// Keeps one replica's first and last sample and every 2^k-th between them. How long it will run is not known in
/// advance, so whenever there are too many frames every other one is dropped.
/// </summary>
internal sealed class HistoryRecorder(Point point, Retention retention, int lanes, int lane)
{
    /// <summary>Dropped frames, whose arrays are filled again.</summary>
    private readonly Stack<Frame> _spare = [];

    private List<Frame> _frames = [];
    private int _stride = 1;

    public int Lane => lane;

    public void Observe(Snapshot snapshot, bool isLast)
    {
        if (snapshot.Sample % _stride == 0 && !isLast && _frames.Count >= retention.Frames - 1)
        {
            Thin();
        }

        if (snapshot.Sample % _stride != 0 && !isLast)
        {
            return;
        }

        var frame = _spare.TryPop(out var used) ? used : Blank();
        for (int species = 0; species < frame.Counts.Length; species++)
        {
            retention.HistoryCorner.Cut(snapshot.Quantities[species], lanes, lane, frame.Counts[species]);
        }

        if (snapshot.Phi is not null)
        {
            retention.HistoryCorner.Cut(snapshot.Phi, lanes, lane, frame.Phi!);
        }

        _frames.Add(frame with { Time = point.Times[snapshot.Sample] });
    }

    public History Result(int firstReplica) => new(firstReplica + lane, retention.HistoryCorner.Extents, [.. _frames]);

    public void Write(BinaryWriter writer)
    {
        writer.Write(_stride);
        writer.WriteList(_frames, writer.Write);
    }

    public void Read(BinaryReader reader) =>
        (_stride, _frames) = (reader.ReadInt32(), [.. reader.ReadList(reader.ReadFrame)]);

    private Frame Blank()
    {
        double[] Field() => new double[retention.HistoryCorner.Sites];
        double[]? phi = point.Model.OrderParameter is null ? null : Field();
        return new Frame(0, [.. point.Model.Species.Select(_ => Field())], phi);
    }

    private void Thin()
    {
        for (int dropped = 1; dropped < _frames.Count; dropped += 2)
        {
            _spare.Push(_frames[dropped]);
        }

        _frames = [.. _frames.Where((_, index) => index % 2 == 0)];
        _stride *= 2;
    }
}
