using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;
using KzActors.Expressions;

namespace KzActors.Configuration.Formulas;

/// <summary>An expression as a user wrote it: its names are still <see cref="Symbol"/>s.</summary>
internal sealed record Formula(Expr Syntax, Origin Origin)
{
    public IEnumerable<Symbol> Symbols => Syntax.Nodes().OfType<Symbol>();

    /// <summary>Whether <see cref="AtStart"/> made it.</summary>
    public bool ReadsStart { get; private init; }

    public static Formula Read(Setting setting) =>
        new(FormulaParser.Parse(setting, "a number or an expression"), setting.Origin);

    /// <summary>A finite number, which may be written as arithmetic on numbers.</summary>
    public static double Number(Setting setting)
    {
        var syntax = FormulaParser.Parse(setting, "a number");
        var value = syntax as Constant ?? syntax.Substitute(leaf =>
            leaf is Symbol symbol ? Functions.Constant(symbol.Name) ?? throw setting.Mismatch("a number") : leaf);
        return value is Constant { Value: var number } && double.IsFinite(number)
            ? number
            : throw setting.Mismatch("a finite number");
    }

    /// <summary>The same formula over the values that time and all its names have at the start.</summary>
    public Formula AtStart() => this with
    {
        ReadsStart = true,
        Syntax = Syntax.Fold(
            leaf => leaf switch
            {
                Symbol symbol => new Symbol(symbol.Name, symbol.AtNeighbour) { AtStart = true },
                Time => new Symbol(Names.Now) { AtStart = true },
                _ => leaf,
            },
            (call, arguments) => new Call(call.Operator, arguments)),
    };
}

/// <summary>A name that has not been looked up yet.</summary>
internal sealed class Symbol(string name, bool atNeighbour = false) : Expr
{
    public string Name { get; } = name;

    public bool AtNeighbour { get; } = atNeighbour;

    public bool AtStart { get; init; }

    /// <summary>What to look up. A value at the start has a key that no user's name can equal.</summary>
    public string Key => AtStart ? $"initial {Name}" : Name;
}
