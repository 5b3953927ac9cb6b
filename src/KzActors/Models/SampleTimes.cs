namespace KzActors.Models;

/// <summary>The times at which a point is observed: every <paramref name="Interval"/>, and both ends.</summary>
internal sealed record SampleTimes(double Start, double End, double Interval)
{
    /// <summary>A span within this many intervals of a whole number of them is that whole number.</summary>
    private const double Rounding = 1e-7;

    public int Count => End == Start ? 1 : 1 + (int)Math.Clamp(Math.Ceiling((End - Start) / Interval - Rounding), 1, int.MaxValue - 1);

    public double this[int sample] => sample == Count - 1 ? End : Start + sample * Interval;
}
