using System.Runtime.CompilerServices;
using KzActors.Models;

namespace KzActors.Theory;

/// <summary>
/// Where a point's symmetric state turns unstable, and the ordered state beyond. It works in time rather than in g, so
/// the control may be any function of t, and rates may read t directly. Every value depends only on the point, never on
/// what was asked before. Thread-safe, and shared by all batches of the point.
/// </summary>
internal sealed class Bifurcation
{
    private const int MostCachedPoints = 64;

    private static readonly ConditionalWeakTable<Sweep, Dictionary<int, Lazy<Maybe<Bifurcation>>>> Cache = [];

    private readonly Lock _gate = new();
    private readonly MeanField _field;
    private readonly int _firstStep;

    /// <summary>The fixed points on the grid from <see cref="_firstStep"/>, each continued from the last.</summary>
    private readonly List<Anchor> _anchors = [];

    private readonly List<double> _atSamples = [];
    private readonly double _direction;

    private Bifurcation(MeanField field, int stableStep, FixedPoint stable)
    {
        (_field, _firstStep) = (field, stableStep + 1);
        var (before, after) =
            field.Grid.Bisect(stableStep, time => Continue(field, stable, time) is not { Stable: true });
        Time = before;
        _anchors.Add(Next(new Anchor(stable, null), field.Grid[_firstStep]));

        double nearby = 1e-3 * (field.Grid[_firstStep] - field.Grid[stableStep]), g = field.Control(before);
        double change = field.Control(after + nearby) - field.Control(before - nearby);
        _direction = change < 0 ? -1 : 1;
        if (Math.Abs(field.Control(after) - g) < 1e-3 * Math.Abs(change))
        {
            GB = Math.Abs(g) < 1e-4 * Math.Abs(change) ? 0 : g;
        }
    }

    /// <summary>A sudden quench: the rates are those of the ordered phase from the start, and always were.</summary>
    private Bifurcation(MeanField field, FixedPoint unstable)
    {
        (_field, Time) = (field, double.NegativeInfinity);
        _anchors.Add(Next(new Anchor(unstable, null), field.Grid[0]));
    }

    /// <summary>When the symmetric state turns unstable.</summary>
    public double Time { get; }

    /// <summary>g_b. Null if the control is constant or jumps across it.</summary>
    public double? GB { get; }

    public static Maybe<Bifurcation> Of(Point point)
    {
        if (point.Model.OrderParameter is null || point.Model.Control is null)
        {
            return $"the model has no {(point.Model.Control is null ? "control" : "order parameter")}";
        }

        var points = Cache.GetValue(point.Sweep, _ => []);
        Lazy<Maybe<Bifurcation>>? found;
        lock (points)
        {
            if (!points.TryGetValue(point.Index, out found))
            {
                if (points.Count == MostCachedPoints)
                {
                    points.Clear();
                }

                found = points[point.Index] = new(() => Find(point));
            }
        }

        return found.Value;
    }

    /// <summary>How far the control is past g_b, counted as positive on the ordered side.</summary>
    public double? Distance(double time)
    {
        lock (_gate)
        {
            return _direction * (_field.Control(time) - GB);
        }
    }

    /// <summary>|φ*| with the rates held at this time; 0 in the disordered phase.</summary>
    public double PhiStar(double time)
    {
        if (time <= Time)
        {
            return 0;
        }

        lock (_gate)
        {
            int index = Math.Max(_field.Grid.Ceiling(time) - _firstStep, 0);
            while (_anchors.Count <= index)
            {
                _anchors.Add(Next(_anchors[^1], _field.Grid[_firstStep + _anchors.Count]));
            }

            var (earlier, later) = (_anchors[Math.Max(index - 1, 0)], _anchors[index]);
            if (earlier.Ordered is null && later.Ordered is null)
            {
                return 0;
            }

            // Newton's method is safest from the later side, where the ordered state is further from the symmetric one.
            var ordered = earlier.Ordered is null || later.Ordered is null
                ? null
                : _field.Solver.Refine(later.Ordered.State, time);
            ordered = ordered is { Stable: true } ? ordered : Next(later, time).Ordered;
            return ordered is not null && double.IsFinite(ordered.Phi) ? Math.Abs(ordered.Phi) : 0;
        }
    }

    public double PhiStarAtSample(int sample)
    {
        lock (_gate)
        {
            while (_atSamples.Count <= sample)
            {
                _atSamples.Add(PhiStar(_field.Point.Times[_atSamples.Count]));
            }

            return _atSamples[sample];
        }
    }

    private static Maybe<Bifurcation> Find(Point point)
    {
        var meanField = MeanField.Of(point);
        if (meanField.Value is not { } field)
        {
            return meanField.Reason!;
        }

        if (field.Symmetric(point.Times.Start) is not { } start)
        {
            return "the mean field reaches no fixed point from the initial state";
        }

        var found = Forwards(field, start, start.Stable ? field.Grid.Last : field.Grid.Steps)
            ?? (start.Stable ? null : Backwards(field, start) ?? new Bifurcation(field, start));
        if (found is null)
        {
            return "the mean field's uniform state never turns unstable, so there is no bifurcation";
        }

        return found._anchors[0].Ordered is { Phi: not 0 }
            ? found
            : "past the instability the mean field has no stable fixed point with φ ≠ 0";
    }

    private static Bifurcation? Forwards(MeanField field, FixedPoint symmetric, int lastStep)
    {
        for (int step = 0; step < lastStep && Continue(field, symmetric, field.Grid[step + 1]) is { } next; step++)
        {
            if (symmetric.Stable && !next.Stable)
            {
                return new Bifurcation(field, step, symmetric);
            }

            symmetric = next;
        }

        return null;
    }

    private static Bifurcation? Backwards(MeanField field, FixedPoint symmetric)
    {
        var grid = field.Grid;
        for (int step = -1; step >= grid.First && Continue(field, symmetric, grid[step]) is { } earlier; step--)
        {
            if (earlier.Stable)
            {
                return new Bifurcation(field, step, earlier);
            }

            symmetric = earlier;
        }

        return null;
    }

    private static FixedPoint? Continue(MeanField field, FixedPoint known, double time) =>
        field.Solver.Refine(known.State, time) ?? field.Solver.Settle(known.State, time);

    private Anchor Next(Anchor known, double time)
    {
        if (Continue(_field, known.Symmetric, time) is not { Stable: false } symmetric)
        {
            return known with { Ordered = null };
        }

        var continued = known.Ordered is null ? null : _field.Solver.Refine(known.Ordered.State, time);
        var ordered = continued is { Stable: true }
            ? continued
            : _field.Solver.Decays(symmetric, time).FirstOrDefault();
        return new Anchor(symmetric, ordered);
    }

    private sealed record Anchor(FixedPoint Symmetric, FixedPoint? Ordered);
}
