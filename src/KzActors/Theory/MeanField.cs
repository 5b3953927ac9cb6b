using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Theory;

/// <summary>
/// The deterministic limit of a uniform lattice. A state is the count of each species at one site. Not thread-safe.
/// </summary>
internal sealed class MeanField
{
    private readonly Model _model;
    private readonly int _species;
    private readonly int _neighbours;
    private readonly bool[] _perNeighbour;
    private readonly GradientTape _tape;
    private readonly GradientTape _control;

    private MeanField(Point point)
    {
        (Point, _model, _species) = (point, point.Model, point.Model.Species.Length);
        var lattice = point.Sweep.Lattice;
        _neighbours = lattice.Size.Sum(extent => extent == 1 ? 0 : extent == 2 && !lattice.Periodic ? 1 : 2);
        _perNeighbour = [.. _model.Reactions.Select(reaction => reaction.ReadsNeighbour)];
        _tape = new GradientTape(_species, RatesAndPhi(_model));
        _control = new GradientTape(0, [_model.Control ?? double.NaN]);
        Grid = new TimeGrid(point.Times);
        StartsUniform = lattice.Sites == 1 || !_model.Species.Any(each => each.Initial.Reads<Coordinate>());
        Initial = MeanInitialState();
        Solver = new FixedPointSolver(this);
    }

    public Point Point { get; }

    public TimeGrid Grid { get; }

    public FixedPointSolver Solver { get; }

    /// <summary>The mean over sites, which fixes the totals that the reactions conserve.</summary>
    public double[] Initial { get; }

    public bool StartsUniform { get; }

    public static Maybe<MeanField> Of(Point point)
    {
        if (!point.Model.Events.IsEmpty)
        {
            return "the model has events, which the mean field leaves out";
        }

        return point.Sweep.Lattice.Sites > 1 && RatesAndPhi(point.Model).Any(each => each.Reads<Coordinate>())
            ? "the model differs from site to site, so it has no uniform mean field"
            : new MeanField(point);
    }

    /// <summary>Each reaction's rate, each species' flux to one neighbour, and the order parameter.</summary>
    public static Expr[] RatesAndPhi(Model model) =>
    [
        .. model.Reactions.Select(reaction => reaction.Rate),
        .. model.Species.Select((each, index) => each.Hop is null ? 0 : each.Hop * new Count(index)),
        model.OrderParameter ?? 0,
    ];

    public double Control(double time)
    {
        _control.Evaluate([], [], time);
        return _control[0];
    }

    /// <summary>A time at which the control has this value, within the run if there is one.</summary>
    public double? TimeAt(double g)
    {
        var earlier = Enumerable.Range(Grid.First, -Grid.First).Reverse();
        foreach (int step in Enumerable.Range(0, Grid.Last).Concat(earlier))
        {
            double before = Control(Grid[step]) - g, after = Control(Grid[step + 1]) - g;
            if (before == 0)
            {
                return Grid[step];
            }

            if (before * after < 0)
            {
                return Grid.Bisect(step, time => (Control(time) - g) * before <= 0).After;
            }
        }

        return null;
    }

    public double[] Flow(double[] state, double time) => Expand(state, time).Drift;

    /// <summary>
    /// With the rates held at this time: the symmetric state, then those that it decays to if unstable.
    /// </summary>
    public IReadOnlyList<FixedPoint> FixedPoints(double time) =>
        Symmetric(time) is { } symmetric ? [symmetric, .. Solver.Decays(symmetric, time)] : [];

    /// <summary>The fixed point that the initial state settles on, with the rates held at this time.</summary>
    public FixedPoint? Symmetric(double time)
    {
        // A slight bias, such as an odd total, is enough to slide past an unstable state into the ordered one.
        var settled = Solver.Settle(Initial, time);
        double bias = Math.Abs(Expand(Initial, time).Phi);
        return bias > 0 && settled is { Stable: true } && Math.Abs(settled.Phi) > 2 * bias
            && Solver.Refine(Initial, time) is { Stable: false } passed && Math.Abs(passed.Phi) < bias
            ? passed
            : settled;
    }

    public Expansion Expand(double[] state, double time)
    {
        int n = _species, reactions = _perNeighbour.Length;
        var terms = new Expansion(n);
        _tape.Evaluate(state, state, time);
        for (int r = 0; r < reactions; r++)
        {
            int copies = _perNeighbour[r] ? _neighbours : 1;
            if (copies == 0)
            {
                continue;
            }

            double rate = copies * _tape[r];
            var slopes = _tape.Gradient(r);
            terms.InvalidRate ??= rate >= 0 ? null : _model.Reactions[r].Name;
            foreach (var (i, by) in _model.Reactions[r].Changes)
            {
                terms.Drift[i] += by * rate;
                terms.Turnover[i] += Math.Abs(by * rate);
                for (int j = 0; j < n; j++)
                {
                    double slope = (double)by * copies * (slopes[j] + slopes[n + j]);
                    terms.Jacobian[i * n + j] += slope;
                    terms.Speed += Math.Abs(slope);
                    terms.Coupling[i * n + j] += by * slopes[n + j];
                }

                foreach (var other in _model.Reactions[r].Changes)
                {
                    terms.Noise[i * n + other.Species] += rate * by * other.By;
                }
            }
        }

        for (int i = 0; i < n && _neighbours > 0; i++)
        {
            var slopes = _tape.Gradient(reactions + i);
            terms.HopNoise[i] = 2 * _tape[reactions + i];
            terms.InvalidRate ??= terms.HopNoise[i] >= 0 ? null : _model.Species[i].Name + ".hop";
            for (int j = 0; j < n; j++)
            {
                terms.Coupling[i * n + j] += slopes[j] - slopes[n + j];
            }
        }

        terms.Phi = _tape[reactions + n];
        _tape.Gradient(reactions + n)[..n].CopyTo(terms.PhiGradient);
        return terms;
    }

    private double[] MeanInitialState()
    {
        var lattice = Point.Sweep.Lattice;
        var initial = new GradientTape(0, _model.Species.Select(each => each.Initial));
        int sites = StartsUniform ? 1 : lattice.Sites;
        var sums = new double[_species];
        for (int site = 0; site < sites; site++)
        {
            for (int axis = 0; axis < lattice.Dimensions; axis++)
            {
                initial.Coordinates[axis] = lattice.Coordinate(site, axis);
            }

            initial.Evaluate([], [], Point.Times.Start);
            for (int i = 0; i < _species; i++)
            {
                double rounded = Math.Round(initial[i], MidpointRounding.AwayFromZero);
                sums[i] += _model.Species[i].IsCount ? rounded : initial[i];
            }
        }

        return Array.ConvertAll(sums, sum => sum / sites);
    }
}
