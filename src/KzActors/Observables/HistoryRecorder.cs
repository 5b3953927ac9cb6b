using KzActors.Models;

namespace KzActors.Observables;

/// <summary>
/// Keeps one replica's first and last sample and every 2^k-th between them. How long it will run is not known in
/// advance, so whenever there are too many frames every other one is dropped.
/// </summary>
internal sealed class HistoryRecorder(Point point, Retention retention, int lanes, int lane)
{
    /// <summary>Dropped frames, whose arrays are filled again.</summary>
    private readonly Stack<Frame> spare = [];

    private List<Frame> frames = [];
    private int stride = 1;

    public int Lane => lane;

    public void Observe(Snapshot snapshot, bool isLast)
    {
        if (snapshot.Sample % stride == 0 && !isLast && frames.Count >= retention.Frames - 1)
        {
            Thin();
        }

        if (snapshot.Sample % stride != 0 && !isLast)
        {
            return;
        }

        var frame = spare.TryPop(out var used) ? used : Blank();
        for (int species = 0; species < frame.Counts.Length; species++)
        {
            retention.HistoryCorner.Cut(snapshot.Quantities[species], lanes, lane, frame.Counts[species]);
        }

        if (snapshot.Phi is not null)
        {
            retention.HistoryCorner.Cut(snapshot.Phi, lanes, lane, frame.Phi!);
        }

        frames.Add(frame with { Time = point.Times[snapshot.Sample] });
    }

    public History Result(int firstReplica) => new(firstReplica + lane, retention.HistoryCorner.Extents, [.. frames]);

    public void Write(BinaryWriter writer)
    {
        writer.Write(stride);
        writer.WriteList(frames, writer.Write);
    }

    public void Read(BinaryReader reader) =>
        (stride, frames) = (reader.ReadInt32(), [.. reader.ReadList(reader.ReadFrame)]);

    private Frame Blank()
    {
        double[] Field() => new double[retention.HistoryCorner.Sites];
        double[]? phi = point.Model.OrderParameter is null ? null : Field();
        return new Frame(0, [.. point.Model.Species.Select(_ => Field())], phi);
    }

    private void Thin()
    {
        for (int dropped = 1; dropped < frames.Count; dropped += 2)
        {
            spare.Push(frames[dropped]);
        }

        frames = [.. frames.Where((_, index) => index % 2 == 0)];
        stride *= 2;
    }
}
