using KzActors.Expressions;
using static KzActors.Configuration.Formulas.Function;

namespace KzActors.Configuration.Formulas;

/// <summary>The functions of the expression language and of MathML, written in terms of the primitives.</summary>
internal static class Functions
{
    private static readonly Dictionary<string, Function> Table = new(StringComparer.OrdinalIgnoreCase)
    {
        ["abs"] = Unary(Abs),
        ["sqrt"] = Unary(Sqrt),
        ["exp"] = Unary(Exp),
        ["log"] = Unary(Log),
        ["ln"] = Unary(Log),
        ["log2"] = Unary(x => Log(x) / Log(2)),
        ["log10"] = Unary(x => Log(x) / Log(10)),
        ["sin"] = Unary(Sin),
        ["cos"] = Unary(Cos),
        ["tan"] = Unary(x => Sin(x) / Cos(x)),
        ["asin"] = Unary(Asin),
        ["acos"] = Unary(x => Math.PI / 2 - Asin(x)),
        ["atan"] = Unary(Atan),
        ["sinh"] = Unary(x => (Exp(x) - Exp(-x)) / 2),
        ["cosh"] = Unary(x => (Exp(x) + Exp(-x)) / 2),
        // This form cannot overflow, and reading x once keeps its interval bounds tight.
        ["tanh"] = Unary(x => 1 - 2 / (Exp(2 * x) + 1)),
        ["asinh"] = Unary(x => If(Less(x, 0), -Log(Sqrt(x * x + 1) - x), Log(Sqrt(x * x + 1) + x))),
        ["acosh"] = Unary(x => Log(x + Sqrt(x * x - 1))),
        ["atanh"] = Unary(x => Log((1 + x) / (1 - x)) / 2),
        ["floor"] = Unary(Floor),
        ["ceil"] = Unary(x => 0 - Floor(-x)),
        ["round"] = Unary(x => Floor(x + 0.5)),
        ["sign"] = Unary(x => Less(0, x) - Less(x, 0)),
        ["not"] = Unary(Not),
        ["pow"] = new(2, 2, x => Power(x[0], x[1])),
        ["mod"] = new(2, 2, x => x[0] - x[1] * Floor(x[0] / x[1])),
        ["min"] = new(2, Many, x => x.Aggregate((a, b) => new Call(Operator.Min, a, b))),
        ["max"] = new(2, Many, x => x.Aggregate((a, b) => new Call(Operator.Max, a, b))),
        ["if"] = new(3, 3, x => If(x[0], x[1], x[2])),
    };

    public static IEnumerable<string> All => Table.Keys;

    public static Function? Find(string name) => Table.GetValueOrDefault(name);

    public static Expr Apply(string name, params Expr[] arguments) => Table[name].Build(arguments);

    public static Expr? Constant(string name) => name switch
    {
        "pi" or "π" => new Constant(Math.PI),
        "e" => new Constant(Math.E),
        _ when name.Equals("true", StringComparison.OrdinalIgnoreCase) => new Constant(1),
        _ when name.Equals("false", StringComparison.OrdinalIgnoreCase) => new Constant(0),
        _ => null,
    };

    public static Expr Compare(string relation, Expr a, Expr b) => relation switch
    {
        "<" => Less(a, b),
        ">" => Less(b, a),
        "<=" or "≤" => new Call(Operator.LessOrEqual, a, b),
        ">=" or "≥" => new Call(Operator.LessOrEqual, b, a),
        "==" => new Call(Operator.Equal, a, b),
        _ => Not(new Call(Operator.Equal, a, b)),
    };

    public static bool IsComparison(this Expr e) =>
        e is Call { Operator: Operator.Less or Operator.LessOrEqual or Operator.Equal };

    public static Expr Power(Expr a, Expr b) => new Call(Operator.Power, a, b);

    public static Expr If(Expr test, Expr then, Expr otherwise) => new Call(Operator.If, test, then, otherwise);

    public static Expr Not(Expr a) => new Call(Operator.Equal, a, 0);

    public static Expr And(Expr a, Expr b) => If(a, Truth(b), 0);

    public static Expr Or(Expr a, Expr b) => If(a, 1, Truth(b));

    private static Expr Truth(Expr a) => a.IsComparison() ? a : If(a, 1, 0);

    private static Call Less(Expr a, Expr b) => new(Operator.Less, a, b);

    private static Call Abs(Expr x) => new(Operator.Abs, x);

    private static Call Floor(Expr x) => new(Operator.Floor, x);

    private static Call Sqrt(Expr x) => new(Operator.Sqrt, x);

    private static Call Exp(Expr x) => new(Operator.Exp, x);

    private static Call Log(Expr x) => new(Operator.Log, x);

    private static Call Sin(Expr x) => new(Operator.Sin, x);

    private static Call Cos(Expr x) => new(Operator.Cos, x);

    private static Call Atan(Expr x) => new(Operator.Atan, x);

    // The half-angle form stays finite at ±1.
    private static Expr Asin(Expr x) => 2 * Atan(x / (1 + Sqrt(1 - x * x)));
}
