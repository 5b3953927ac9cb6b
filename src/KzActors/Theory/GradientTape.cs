using KzActors.Expressions;

namespace KzActors.Theory;

/// <summary>
/// Evaluates several bound expressions with their exact derivatives by every count, at the site and at its neighbour
/// (forward differentiation). It interprets, because compiling would take longer than all its evaluations together.
/// Not thread-safe.
/// </summary>
internal sealed class GradientTape
{
    private readonly int _species;
    private readonly Instruction[] _program;
    private readonly int[] _results;
    private readonly double[] _values;
    private readonly double[] _gradients;

    // The inputs come first: the site's counts, the neighbour's, the time, and the coordinates along three axes.
    public GradientTape(int species, IEnumerable<Expr> expressions)
    {
        _species = species;
        int width = 2 * species;
        var initial = new List<double>(new double[width + 4]);
        var readsCount = new List<bool>(initial.Select((_, slot) => slot < width));
        var calls = new List<Instruction>();
        var slots = new Dictionary<Expr, int>();
        var found = new List<int>();
        foreach (var expression in expressions)
        {
            foreach (var node in expression.Nodes().Where(node => !slots.ContainsKey(node)))
            {
                slots[node] = node switch
                {
                    Count count => count.Species + (count.AtNeighbour ? species : 0),
                    Time => width,
                    Coordinate coordinate => width + 1 + coordinate.Axis,
                    Call call => Emit(call.Operator, [.. call.Arguments.Select(argument => slots[argument])]),
                    _ => NewSlot(((Constant)node).Value, false),
                };
            }

            found.Add(slots[expression]);
        }

        (_program, _results, _values) = ([.. calls], [.. found], [.. initial]);
        _gradients = new double[_values.Length * width];
        for (int input = 0; input < width; input++)
        {
            _gradients[input * width + input] = 1;
        }

        int NewSlot(double value, bool varies)
        {
            initial.Add(value);
            readsCount.Add(varies);
            return initial.Count - 1;
        }

        int Emit(Operator op, int[] arguments)
        {
            int[] varying = [.. Enumerable.Range(0, arguments.Length).Where(i => readsCount[arguments[i]])];
            calls.Add(new Instruction(op, arguments, varying, NewSlot(0, varying.Length > 0)));
            return initial.Count - 1;
        }
    }

    /// <summary>The site's position, 0 unless set.</summary>
    public Span<double> Coordinates => _values.AsSpan(2 * _species + 1, 3);

    public double this[int expression] => _values[_results[expression]];

    /// <summary>By each count at the site, then by each at the neighbour.</summary>
    public ReadOnlySpan<double> Gradient(int expression) =>
        _gradients.AsSpan(_results[expression] * 2 * _species, 2 * _species);

    public void Evaluate(ReadOnlySpan<double> site, ReadOnlySpan<double> neighbour, double time)
    {
        int width = 2 * _species;
        site.CopyTo(_values);
        neighbour.CopyTo(_values.AsSpan(_species));
        _values[width] = time;
        Span<double> x = stackalloc double[3];
        foreach (var (op, arguments, varying, target) in _program)
        {
            for (int i = 0; i < arguments.Length; i++)
            {
                x[i] = _values[arguments[i]];
            }

            double value = _values[target] = op.Apply(x[..arguments.Length]);
            for (int v = 0; v < varying.Length; v++)
            {
                double slope = Slope(op, varying[v], x, value);
                for (int j = 0, from = arguments[varying[v]] * width, to = target * width; j < width; j++)
                {
                    // Zero wins over NaN, which a branch that is not taken may hold.
                    double term = slope == 0 || _gradients[from + j] == 0 ? 0 : slope * _gradients[from + j];
                    _gradients[to + j] = v == 0 ? term : _gradients[to + j] + term;
                }
            }
        }
    }

    private static double Slope(Operator op, int argument, ReadOnlySpan<double> x, double value) => op switch
    {
        Operator.Add => 1,
        Operator.Subtract => argument == 0 ? 1 : -1,
        Operator.Multiply => x[1 - argument],
        Operator.Divide => (argument == 0 ? 1 : -value) / x[1],
        Operator.Power when argument == 1 => value == 0 ? 0 : value * PortableMath.Log(x[0]),
        Operator.Power => x[0] != 0 ? x[1] * value / x[0] : x[1] == 0 ? 0 : x[1] * PortableMath.Pow(0, x[1] - 1),
        Operator.Min or Operator.Max => x[0] == x[1] ? 0.5 : x[argument] == value ? 1 : 0,
        Operator.Less or Operator.LessOrEqual or Operator.Equal or Operator.Floor => 0,
        Operator.Negate => -1,
        Operator.Abs => x[0] < 0 ? -1 : x[0] > 0 ? 1 : 0,
        Operator.Sqrt => 0.5 / value,
        Operator.Exp => value,
        Operator.Log => 1 / x[0],
        Operator.Sin => PortableMath.Cos(x[0]),
        Operator.Cos => -PortableMath.Sin(x[0]),
        Operator.Atan => 1 / (1 + x[0] * x[0]),
        Operator.If => argument == (x[0] != 0 ? 1 : 2) ? 1 : 0,
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    /// <param name="Varying">Which of the arguments depend on a count.</param>
    private sealed record Instruction(Operator Operator, int[] Arguments, int[] Varying, int Target);
}
