using KzActors.Expressions;

namespace KzActors.Theory;

/// <param name="State">The count of each species at a site.</param>
internal sealed record FixedPoint(double[] State, double Phi, bool Stable);

/// <summary>
/// Finds the mean field's fixed points with the rates held at one time. It moves only in directions that reactions can
/// take, so conserved totals keep their values and their zero eigenvalues never appear. A species that nothing reads,
/// such as a waste product, may pile up for ever, and is left as it is.
/// </summary>
internal sealed class FixedPointSolver
{
    /// <summary>A rate of growth below this fraction of the model's own speed is rounding.</summary>
    private const double Neutral = 1e-13;

    /// <summary>Far more particles than a site can hold.</summary>
    private const double Unbounded = 1e18;

    private readonly MeanField _field;
    private readonly int _species;
    private readonly int _rank;
    private readonly bool[] _isRead;

    /// <summary>Orthonormal rows that span the reactions' changes.</summary>
    private readonly double[] _basis;

    public FixedPointSolver(MeanField field)
    {
        (_field, _species) = (field, field.Initial.Length);
        var model = field.Point.Model;
        _isRead = new bool[_species];
        Expr?[] readers = [model.OrderParameter, .. model.Reactions.Select(reaction => reaction.Rate)];
        foreach (var count in readers.SelectMany(reader => reader?.Nodes() ?? []).OfType<Count>())
        {
            _isRead[count.Species] = true;
        }

        var rows = new List<double[]>();
        foreach (var reaction in model.Reactions)
        {
            var row = new double[_species];
            foreach (var change in reaction.Changes)
            {
                row[change.Species] += _isRead[change.Species] ? change.By : 0;
            }

            double size = SmallMatrix.LargestMagnitude(row);
            foreach (var earlier in rows)
            {
                row = Add(row, -SmallMatrix.Dot(earlier, row), earlier);
            }

            double length = Math.Sqrt(SmallMatrix.Dot(row, row));
            if (length > 1e-12 * size)
            {
                rows.Add(Add(new double[_species], 1 / length, row));
            }
        }

        (_rank, _basis) = (rows.Count, [.. rows.SelectMany(row => row)]);
    }

    /// <summary>Newton's method, from a state that is already close.</summary>
    public FixedPoint? Refine(double[] state, double time)
    {
        for (int iteration = 0; iteration < 60; iteration++)
        {
            var terms = _field.Expand(state, time);
            if (IsAtRest(state, terms))
            {
                return new FixedPoint(state, terms.Phi, Stable: Growth(terms) <= Neutral * terms.Speed);
            }

            if (Step(state, terms, Neutral * terms.Speed) is not { } next)
            {
                return null;
            }

            state = next;
        }

        return null;
    }

    /// <summary>
    /// Follows the flow by implicit Euler steps that lengthen until they are Newton's. From a symmetric state this
    /// reaches the symmetric fixed point even where that is unstable.
    /// </summary>
    public FixedPoint? Settle(double[] state, double time) =>
        Follow(state, time, _field.Expand(state, time).Speed, shunsSaddles: false);

    /// <summary>The stable fixed points that an unstable one decays to, the largest |φ| first.</summary>
    public FixedPoint[] Decays(FixedPoint unstable, double time)
    {
        if (unstable.Stable)
        {
            return [];
        }

        // Inverse iteration gives the direction that grows fastest.
        var terms = _field.Expand(unstable.State, time);
        double growth = Growth(terms), shift = growth * (1 + 1e-3);
        double[] jacobian = Restrict(terms.Jacobian);
        double[] direction = [.. Enumerable.Range(2, _rank).Select(i => Math.Sqrt(i))];
        for (int iteration = 0; iteration < 6; iteration++)
        {
            direction = SmallMatrix.SolveShifted(shift, jacobian, direction);
            direction = Add(new double[_rank], 1 / SmallMatrix.LargestMagnitude(direction), direction);
        }

        double kick = 1e-4 * (SmallMatrix.LargestMagnitude(unstable.State) + 1);
        FixedPoint[] found = [.. Towards(kick), .. Towards(-kick)];
        return found is [var first, var second] && Math.Abs(second.Phi) > Math.Abs(first.Phi) ? [second, first] : found;

        FixedPoint[] Towards(double size) =>
            Move(unstable.State, size, direction) is { } start
            && Follow(start, time, 2 * growth, shunsSaddles: true) is { Stable: true } end ? [end] : [];
    }

    private static double[] Add(double[] to, double factor, double[] other)
    {
        var sum = new double[to.Length];
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] = to[i] + factor * other[i];
        }

        return sum;
    }

    private bool IsAtRest(double[] state, Expansion terms)
    {
        for (int i = 0; i < state.Length; i++)
        {
            // The second term lets a species die out, which takes its turnover with it.
            double rounding = Neutral * (terms.Turnover[i] + 1e-3 * terms.Speed * (Math.Abs(state[i]) + 1e-3));
            if (_isRead[i] && !(Math.Abs(terms.Drift[i]) <= rounding && double.IsFinite(rounding)))
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="shift">One over the first step.</param>
    /// <param name="shunsSaddles">Keeps steps shorter than the local time of growth, lest they go against it.</param>
    private FixedPoint? Follow(double[] state, double time, double shift, bool shunsSaddles)
    {
        // The flow may run into a count of 0 and be refused again and again, or off to infinity.
        for (int iteration = 0, refusals = 0; iteration < 400 && refusals < 40; iteration++)
        {
            var terms = _field.Expand(state, time);
            if (IsAtRest(state, terms))
            {
                return Refine(state, time);
            }

            if (SmallMatrix.LargestMagnitude(state) > Unbounded)
            {
                break;
            }

            shift = Math.Max(shift, Math.Max(Neutral * terms.Speed, shunsSaddles ? 2 * Growth(terms) : 0));
            shift = shift > 0 ? shift : 1;
            var next = Step(state, terms, shift);
            (state, shift) = next is null ? (state, shift * 4) : (next, shift / 1.5);
            refusals += next is null ? 1 : 0;
        }

        return null;
    }

    private double Growth(Expansion terms) => SmallMatrix.LargestGrowth(Restrict(terms.Jacobian), _rank);

    private double[]? Step(double[] state, Expansion terms, double shift)
    {
        double[] drift = SmallMatrix.Times(_basis, terms.Drift, _rank);
        return Move(state, 1, SmallMatrix.SolveShifted(shift, Restrict(terms.Jacobian), drift));
    }

    /// <summary>Null if a count would turn negative.</summary>
    private double[]? Move(double[] state, double size, double[] direction)
    {
        double[] moved = [.. state];
        double rounding = 1e-12 * (SmallMatrix.LargestMagnitude(state) + 1);
        for (int i = 0; i < _species; i++)
        {
            for (int row = 0; row < _rank; row++)
            {
                moved[i] += size * direction[row] * _basis[row * _species + i];
            }

            if (moved[i] != state[i] && !(moved[i] >= 0 && double.IsFinite(moved[i])))
            {
                if (!(Math.Abs(moved[i]) < rounding))
                {
                    return null;
                }

                moved[i] = 0;
            }
        }

        return moved;
    }

    private double[] Restrict(double[] jacobian)
    {
        var restricted = new double[_rank * _rank];
        for (int column = 0; column < _rank; column++)
        {
            var image = SmallMatrix.Times(jacobian, _basis.AsSpan(column * _species, _species), _species);
            for (int row = 0; row < _rank; row++)
            {
                restricted[row * _rank + column] = SmallMatrix.Dot(image, _basis.AsSpan(row * _species));
            }
        }

        return restricted;
    }
}
