namespace KzActors.Models;

/// <summary>The times at which a point is observed: every <paramref name="Interval"/>, and both ends.</summary>
internal sealed record SampleTimes(double Start, double End, double Interval)
{
    /// <summary>A span within this many intervals of a whole number of them is that whole number.</summary>
    private const double Rounding = 1e-7;

    private const double Scale = 1e8;

    public int Count =>
        End == Start ? 1 : 1 + (int)Math.Clamp(Math.Ceiling((End - Start) / Interval - Rounding), 1, int.MaxValue - 1);

    /// <summary>
    /// Short decimals are added as decimals, so that the third sample of 0.1 is 0.3 and meets an event at 0.3.
    /// </summary>
    public double this[int sample]
    {
        get
        {
            if (sample == Count - 1)
            {
                return End;
            }

            return IsShortDecimal(Start) && IsShortDecimal(Interval)
                ? (Math.Round(Start * Scale) + sample * Math.Round(Interval * Scale)) / Scale
                : Start + sample * Interval;
        }
    }

    private static bool IsShortDecimal(double x) => Math.Abs(x) < 1e6 && Math.Round(x * Scale) / Scale == x;
}
