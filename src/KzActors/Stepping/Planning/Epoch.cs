using MessagePack;

namespace KzActors.Stepping.Planning;

/// <summary>From <paramref name="Start"/> until just before <paramref name="End"/>.</summary>
/// <param name="Drives">The range of each function of time in it, as <c>Drives.Ranges</c> gives them.</param>
[MessagePackObject]
internal sealed record Window(
    [property: Key(0)] double Start, [property: Key(1)] double End, [property: Key(2)] double[] Drives)
{
    [IgnoreMember]
    public double Length => End - Start;

    /// <summary>The last time that still belongs to the window.</summary>
    [IgnoreMember]
    public double Latest => Math.Max(Start, Math.BitDecrement(End));
}

/// <summary>A stretch of time that no step and no rate bound crosses.</summary>
/// <param name="Sample">The sample taken at its end.</param>
[MessagePackObject]
internal sealed record Slice([property: Key(0)] Window Window, [property: Key(1)] int Sample)
{
    public const int NoSample = -1;
}

/// <summary>A few slices. All replicas of a batch finish one epoch before any begins the next.</summary>
[MessagePackObject]
internal sealed record Epoch([property: Key(0)] Slice[] Slices, [property: Key(1)] Window Window)
{
    [IgnoreMember]
    public Moment End => new(Slices.Length, 0);

    /// <summary>An offset that reaches the slice's end is the start of the next.</summary>
    public Moment At(int slice, double offset) =>
        offset >= Slices[slice].Window.Length ? new(slice + 1, 0) : new(slice, offset);

    public double TimeOf(Moment moment) => moment == End ? Window.End
        : Math.Min(Slices[moment.Slice].Window.Start + moment.Offset, Slices[moment.Slice].Window.Latest);

    /// <summary>Keeps its precision however far the epoch is from time zero.</summary>
    public double Between(Moment from, Moment to)
    {
        double length = to.Offset - from.Offset;
        for (int slice = from.Slice; slice < to.Slice; slice++)
        {
            length += Slices[slice].Window.Length;
        }

        return length;
    }
}

/// <summary>
/// A time within an epoch, counted from the start of its slice so that short waits are not lost to rounding.
/// </summary>
[MessagePackObject]
internal readonly record struct Moment([property: Key(0)] int Slice, [property: Key(1)] double Offset)
{
    public static bool operator <(Moment a, Moment b) =>
        a.Slice < b.Slice || (a.Slice == b.Slice && a.Offset < b.Offset);

    public static bool operator >(Moment a, Moment b) => b < a;
}
