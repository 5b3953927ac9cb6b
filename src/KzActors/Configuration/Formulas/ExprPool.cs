using KzActors.Expressions;

namespace KzActors.Configuration.Formulas;

/// <summary>What an expression's value depends on, besides numbers and parameters.</summary>
[Flags]
internal enum Inputs
{
    None = 0,
    Time = 1,
    Position = 2,
    Species = 4,
    Neighbour = 8,
    Site = Time | Position | Species,
}

/// <summary>
/// Keeps one node for each distinct expression. A model's graph then depends on its arithmetic alone, not on which
/// parts were given names, so a sweep that is written out and read back is the same graph and gives the same results.
/// </summary>
internal sealed class ExprPool
{
    private readonly Dictionary<Shape, Expr> _nodes = [];
    private readonly Dictionary<Expr, Inputs> _inputs = [];

    public int Count => _nodes.Count;

    public Inputs InputsOf(Expr pooled) => _inputs[pooled];

    public Expr Leaf(Expr leaf) => leaf switch
    {
        Constant c => Keep(new Shape(typeof(Constant), BitConverter.DoubleToInt64Bits(c.Value)), leaf, Inputs.None),
        ParameterValue p => Keep(new Shape(typeof(ParameterValue), p.Index), leaf, Inputs.None),
        Count c => Keep(
            new Shape(typeof(Count), c.AtNeighbour ? ~c.Species : c.Species), leaf, At(c.AtNeighbour, Inputs.Species)),
        Coordinate c => Keep(
            new Shape(typeof(Coordinate), c.AtNeighbour ? ~c.Axis : c.Axis), leaf, At(c.AtNeighbour, Inputs.Position)),
        _ => Keep(new Shape(typeof(Time), 0), leaf, Inputs.Time),
    };

    public Expr Call(Call call, Expr[] pooled) => call.Operator == Operator.Negate && pooled[0] is Constant c
        ? Leaf(-c.Value)
        : Keep(
            new Shape(
                typeof(Call),
                (long)call.Operator,
                pooled[0],
                pooled.ElementAtOrDefault(1),
                pooled.ElementAtOrDefault(2)),
            new Call(call.Operator, pooled),
            pooled.Aggregate(Inputs.None, (inputs, argument) => inputs | _inputs[argument]));

    private static Inputs At(bool neighbour, Inputs own) => neighbour ? Inputs.Neighbour : own;

    private Expr Keep(Shape shape, Expr node, Inputs inputs)
    {
        if (_nodes.TryAdd(shape, node))
        {
            _inputs[node] = inputs;
        }

        return _nodes[shape];
    }

    private sealed record Shape(Type Kind, long Detail, Expr? First = null, Expr? Second = null, Expr? Third = null);
}
