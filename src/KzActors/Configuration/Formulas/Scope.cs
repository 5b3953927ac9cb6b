using KzActors.Configuration.Text;
using KzActors.Expressions;

namespace KzActors.Configuration.Formulas;

/// <summary>
/// What each of a model's names stands for. A user's name wins over <c>t</c> and the built-in constants.
/// </summary>
/// <param name="dimensions">Of the lattice. The position along an axis that it lacks is 0.</param>
internal sealed class Scope(int dimensions)
{
    private readonly ExprPool _pool = new();
    private readonly Dictionary<string, Expr> _meanings = new(Names.Comparer);
    private readonly Dictionary<Expr, Expr> _atNeighbour = [];
    private readonly List<string> _known = [];
    private readonly Budget _written = Budget.OfTerms();
    private readonly Budget _distinct = Budget.OfTerms();

    public Expr this[string name] => _meanings[name];

    public void Declare(string name, Expr leaf)
    {
        _meanings[name] = _pool.Leaf(leaf);
        _known.Add(name);
    }

    /// <summary>Gives names to expressions, which may read one another in any order.</summary>
    public void Define(IReadOnlyDictionary<string, Formula> definitions)
    {
        _known.AddRange(definitions.Keys.Where(Names.IsValid));
        var order = Dependencies.Order(
            definitions.Keys,
            name => definitions[name].Symbols.Select(symbol => symbol.Key).Where(definitions.ContainsKey),
            name => definitions[name].Origin);
        foreach (var name in order)
        {
            _meanings[name] = Link(definitions[name]);
        }
    }

    /// <param name="role">What the expression is, for the error if it reads more than is allowed.</param>
    public Expr Resolve(Formula formula, string role, Inputs allowed)
    {
        var resolved = Link(formula);
        _written.Spend(resolved.Nodes().Count(), formula.Origin);
        var excess = _pool.InputsOf(resolved) & ~allowed;
        var what = excess.HasFlag(Inputs.Neighbour) ? "a neighbour"
            : excess.HasFlag(Inputs.Species) ? "a species or variable"
            : excess.HasFlag(Inputs.Position) ? "the site's position"
            : "time";
        return excess == Inputs.None ? resolved : throw formula.Origin.Error($"{role} cannot depend on {what}.");
    }

    public Inputs InputsOf(Expr resolved) => _pool.InputsOf(resolved);

    private Expr Link(Formula formula)
    {
        int before = _pool.Count;
        var linked = formula.Syntax.Fold(
            leaf => leaf is Symbol symbol ? Look(symbol, formula.Origin) : _pool.Leaf(leaf), _pool.Call);
        _distinct.Spend(_pool.Count - before, formula.Origin);
        return linked;
    }

    private Expr Look(Symbol symbol, Origin at)
    {
        var own = _meanings.GetValueOrDefault(symbol.Key) ?? _meanings.GetValueOrDefault(symbol.Name)
            ?? _pool.Leaf(BuiltIn(symbol.Name) ?? throw at.Error(
                $"unknown name '{symbol.Name}'.{Spelling.Hint(symbol.Name, Candidates(symbol.Name))}"));
        if (!symbol.AtNeighbour)
        {
            return own;
        }

        if (InputsOf(own).HasFlag(Inputs.Neighbour))
        {
            throw at.Error($"'{symbol.Name}' already reads a neighbour, so it cannot be read at a neighbour.");
        }

        if (!_atNeighbour.TryGetValue(own, out var moved))
        {
            _written.Spend(own.Nodes().Count(), at);
            _atNeighbour[own] = moved = own.Fold(leaf => _pool.Leaf(AtNeighbour(leaf)), _pool.Call);
        }

        return moved;
    }

    private IEnumerable<string> Candidates(string unknown) => unknown.Contains('.')
        ? [.. Names.Coordinates, Names.Now, .. _known.Select(name => "neighbour." + name)]
        : [.. _known, "t", "pi"];

    private Expr? BuiltIn(string name) =>
        Names.IsTime(name) ? Time.Now
        : Array.IndexOf(Names.Coordinates, name.ToLowerInvariant()) is >= 0 and var axis
            ? axis < dimensions ? new Coordinate(axis) : new Constant(0)
        : Functions.Constant(name);

    private static Expr AtNeighbour(Expr leaf) => leaf switch
    {
        Count count => new Count(count.Species, atNeighbour: true),
        Coordinate coordinate => new Coordinate(coordinate.Axis, atNeighbour: true),
        _ => leaf,
    };
}
