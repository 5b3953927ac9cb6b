using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace KzActors.Benchmarks;

/// <summary>
/// The baseline: Gillespie's direct method for the evolution model on a ring, written plainly for that model alone,
/// with a tree of sums over the sites. Selection moves rate from one reaction to the other without changing their sum,
/// so the method is exact although g varies.
/// </summary>
internal sealed class Gillespie
{
    private const int Sites = 200, Leaves = 256;
    private const double Nu = 0.001, Beta = 0.38, D = 0.1, Mu = 0.028;

    private readonly int _omega;
    private readonly int[] _a = new int[Sites], _b = new int[Sites];
    private readonly double[] _sums = new double[2 * Leaves];
    private readonly Random _random = new();

    public Gillespie(int omega, double start)
    {
        (_omega, Time) = (omega, start);
        for (int site = 0; site < Sites; site++)
        {
            Change(site, omega / 2, omega / 2);
        }
    }

    public double Time { get; private set; }

    /// <summary>One replica.</summary>
    public static (double Seconds, long Events) Run(int omega, double start, double end)
    {
        var (solver, clock, events) = (new Gillespie(omega, start), Stopwatch.StartNew(), 0L);
        for (; solver.Time < end; events++)
        {
            solver.Step();
        }

        return (clock.Elapsed.TotalSeconds, events);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step()
    {
        Time -= Math.Log(1 - _random.NextDouble()) / _sums[1];
        double pick = _random.NextDouble() * _sums[1];
        int node = 1;
        while (node < Leaves)
        {
            int right = pick >= _sums[2 * node] ? 1 : 0;
            pick -= right * _sums[2 * node];
            node = 2 * node + right;
        }

        int site = Math.Min(node - Leaves, Sites - 1);
        double a = _a[site], b = _b[site], hops = 2 * D * (a + b);
        if (pick < hops)
        {
            int isA = pick < 2 * D * a ? 1 : 0;
            Change(site, -isA, isA - 1);
            Change((site + Sites - 1 + 2 * _random.Next(2)) % Sites, isA, 1 - isA);
            return;
        }

        double toA = ((1 - Nu) * (1 + Beta * Mu * Time * (a - b) / _omega) * a * b + Nu * b * b) / (2 * _omega);
        int gain = pick - hops < toA ? 1 : -1;
        Change(site, gain, -gain);
    }

    private void Change(int site, int byA, int byB)
    {
        double a = _a[site] += byA, b = _b[site] += byB;
        _sums[Leaves + site] = 2 * D * (a + b) + (2 * (1 - Nu) * a * b + Nu * (a * a + b * b)) / (2 * _omega);
        for (int node = (Leaves + site) / 2; node > 0; node /= 2)
        {
            _sums[node] = _sums[2 * node] + _sums[2 * node + 1];
        }
    }
}
