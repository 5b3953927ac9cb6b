using KzActors.Configuration.Formulas;
using KzActors.Expressions;
using static KzActors.Configuration.Formulas.Functions;

namespace KzActors.Configuration.Sbml;

/// <summary>The MathML operators of SBML that take plain arguments, in terms of the expression language.</summary>
internal static class MathOperators
{
    /// <summary>How many terms a factorial is written out to.</summary>
    public const int FactorialTerms = 3 * FactorialOverflow;

    /// <summary>The first number whose factorial is too large for a double.</summary>
    private const int FactorialOverflow = 171;

    public static Function? Find(string name) => name switch
    {
        "plus" => Repeated(0, (a, b) => a + b),
        "times" => Repeated(1, (a, b) => a * b),
        "minus" => new(1, 2, x => x.Length == 1 ? -x[0] : x[0] - x[1]),
        "divide" => new(2, 2, x => x[0] / x[1]),
        "power" => Functions.Find("pow"),
        "quotient" => new(2, 2, x => Truncated(x[0] / x[1])),
        "rem" => new(2, 2, x => x[0] - x[1] * Truncated(x[0] / x[1])),
        "min" or "max" => Functions.Find(name)! with { Least = 1 },
        "ceiling" => Functions.Find("ceil"),
        "factorial" => Function.Unary(Factorial),
        "eq" => Relation("=="),
        "neq" => Relation("!=") with { Most = 2 },
        "lt" => Relation("<"),
        "leq" => Relation("<="),
        "gt" => Relation(">"),
        "geq" => Relation(">="),
        "and" => Repeated(1, And),
        "or" => Repeated(0, Or),
        "xor" => Repeated(0, (a, b) => Compare("!=", Not(a), Not(b))),
        "implies" => new(2, 2, x => Or(Not(x[0]), x[1])),
        "abs" or "exp" or "ln" or "floor" or "not" => Functions.Find(name),
        "sin" or "cos" or "tan" or "sinh" or "cosh" or "tanh" => Functions.Find(name),
        "arcsin" or "arccos" or "arctan" or "arcsinh" or "arccosh" or "arctanh" => Functions.Find("a" + name[3..]),
        "sec" or "csc" or "cot" or "sech" or "csch" or "coth" => Function.Unary(x => 1 / Apply(Reciprocal(name), x)),
        "arcsec" or "arccsc" or "arccot" or "arcsech" or "arccsch" or "arccoth" =>
            Function.Unary(x => Apply("a" + Reciprocal(name[3..]), 1 / x)),
        _ => null,
    };

    private static string Reciprocal(string name) =>
        name[..3] switch { "sec" => "cos", "csc" => "sin", _ => "tan" } + name[3..];

    private static Function Repeated(double ofNone, Func<Expr, Expr, Expr> join) =>
        new(0, Function.Many, x => x.Length == 0 ? ofNone : x.Aggregate(join));

    private static Function Relation(string relation) =>
        new(2, Function.Many, x => x.Zip(x.Skip(1), (a, b) => Compare(relation, a, b)).Aggregate(And));

    private static Expr Truncated(Expr x) => If(Compare("<", x, 0), Apply("ceil", x), Apply("floor", x));

    // A plain product is exact where a double can be, and its interval bounds are tight.
    private static Expr Factorial(Expr n) =>
        Enumerable.Range(2, FactorialOverflow - 1).Select(k => If(Compare("<", n, k), 1, k)).Aggregate((a, b) => a * b);
}
