using KzActors.Expressions;

namespace KzActors.Configuration.Formulas;

/// <summary>
/// An expression laid out flat, to be checked at many points or sites without the cost of compiling it.
/// </summary>
internal sealed class Tape
{
    private readonly Expr[] _nodes;
    private readonly int[][] _arguments;
    private readonly double[] _values;

    public Tape(Expr expression)
    {
        _nodes = [.. expression.Nodes()];
        _arguments = new int[_nodes.Length][];
        var slots = new Dictionary<Expr, int>();
        foreach (var node in _nodes)
        {
            _arguments[slots.Count] = node is Call call
                ? Array.ConvertAll([.. call.Arguments], (Expr a) => slots[a])
                : [];
            slots.Add(node, slots.Count);
        }

        _values = new double[_nodes.Length];
    }

    public int Length => _nodes.Length;

    public IEnumerable<T> Leaves<T>() => _nodes.OfType<T>();

    public double Evaluate(double[] parameters, double time = 0, int[]? position = null, double[]? counts = null)
    {
        Span<double> arguments = stackalloc double[3];
        for (int slot = 0; slot < _nodes.Length; slot++)
        {
            for (int i = 0; i < _arguments[slot].Length; i++)
            {
                arguments[i] = _values[_arguments[slot][i]];
            }

            _values[slot] = _nodes[slot] switch
            {
                Call call => call.Operator.Apply(arguments[..call.Arguments.Length]),
                Constant constant => constant.Value,
                ParameterValue parameter => parameters[parameter.Index],
                Coordinate coordinate => position?[coordinate.Axis] ?? 0,
                Count count => counts![count.Species],
                _ => time,
            };
        }

        return _values[^1];
    }
}
