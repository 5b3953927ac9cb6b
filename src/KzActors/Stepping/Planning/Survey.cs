using System.Numerics;

namespace KzActors.Stepping.Planning;

/// <summary>
/// What planning needs to know of each replica. Every reading is a maximum over the sites or a count of them, so it
/// comes out the same in whatever order blocks are merged.
/// </summary>
internal sealed class Survey(int lanes)
{
    /// <summary>Sites with a small population that is changing.</summary>
    public const int SparseSites = 0;

    /// <summary>Sites where anything can happen.</summary>
    public const int ActiveSites = 1;

    /// <summary>The inverse of the longest accurate leap.</summary>
    public const int Stiffness = 2;

    /// <summary>How fast a particle of a small population is removed.</summary>
    public const int Turnover = 3;

    /// <summary>The inverse of the time in which a population could double.</summary>
    public const int Drift = 4;

    /// <summary>
    /// For each of <see cref="Margins"/>: the bound on a site's clock, then on how fast it disturbs a neighbour.
    /// </summary>
    public const int Bounds = 5;

    public static readonly ImmutableArray<int> Margins = [0, 2, 8, 31];

    public static int Readings => Bounds + 2 * Margins.Length;

    /// <summary>Reading by reading, then lane by lane.</summary>
    public double[] Values { get; } = new double[Readings * lanes];

    public double this[int reading, int lane] => Values[reading * lanes + lane];

    public static void Merge(int reading, ReadOnlySpan<double> from, Span<double> into)
    {
        int n = 0;
        for (; n + Vector<double>.Count <= from.Length; n += Vector<double>.Count)
        {
            var (a, b) = (new Vector<double>(from[n..]), new Vector<double>(into[n..]));
            (reading < Stiffness ? a + b : Vector.MaxNative(a, b)).CopyTo(into[n..]);
        }

        for (; n < from.Length; n++)
        {
            into[n] = reading < Stiffness ? into[n] + from[n] : Math.Max(into[n], from[n]);
        }
    }

    public void Merge(double[] values)
    {
        for (int reading = 0; reading < Readings; reading++)
        {
            Merge(reading, values.AsSpan(reading * lanes, lanes), Values.AsSpan(reading * lanes, lanes));
        }
    }

    public void CopyLane(Survey from, int lane)
    {
        for (int at = lane; at < Values.Length; at += lanes)
        {
            Values[at] = from.Values[at];
        }
    }
}
