namespace KzActors.Expressions;

/// <summary>A constant plus multiples of one site's counts.</summary>
internal sealed record LinearForm(double Offset, ImmutableSortedDictionary<int, double> Slopes)
{
    /// <summary>Null unless the expression has this form in the counts of the site, or else of the neighbour.</summary>
    public static LinearForm? Of(Expr expression, bool atNeighbour) => expression.Fold<LinearForm?>(
        leaf => leaf switch
        {
            Constant constant => new(constant.Value, ImmutableSortedDictionary<int, double>.Empty),
            Count count when count.AtNeighbour == atNeighbour =>
                new(0, ImmutableSortedDictionary<int, double>.Empty.Add(count.Species, 1)),
            _ => null,
        },
        (call, x) => (call.Operator, x) switch
        {
            (Operator.Add, [{ } a, { } b]) => a.Plus(b),
            (Operator.Subtract, [{ } a, { } b]) => a.Plus(b.Times(-1)),
            (Operator.Negate, [{ } a]) => a.Times(-1),
            (Operator.Multiply, [{ } a, { Slopes.Count: 0 } b]) => a.Times(b.Offset),
            (Operator.Multiply, [{ Slopes.Count: 0 } a, { } b]) => b.Times(a.Offset),
            (Operator.Divide, [{ } a, { Slopes.Count: 0 } b]) => a.Times(1 / b.Offset),
            _ => null,
        });

    public double Slope(int species) => Slopes.GetValueOrDefault(species);

    public LinearForm Times(double factor) =>
        new(Offset * factor, Slopes.ToImmutableSortedDictionary(slope => slope.Key, slope => slope.Value * factor));

    /// <summary>Whether both are positive in the same states.</summary>
    public bool IsMultipleOf(LinearForm other) =>
        Offset * other.Offset > 0 && Slopes.Keys.Union(other.Slopes.Keys).All(species =>
            Math.Abs(Slope(species) / Offset - other.Slope(species) / other.Offset)
            <= 1e-12 * Math.Abs(Slope(species) / Offset));

    private LinearForm Plus(LinearForm other) => new(
        Offset + other.Offset,
        Slopes.Keys.Union(other.Slopes.Keys)
            .ToImmutableSortedDictionary(species => species, species => Slope(species) + other.Slope(species)));
}
