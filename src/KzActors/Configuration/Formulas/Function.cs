using KzActors.Expressions;

namespace KzActors.Configuration.Formulas;

/// <summary>How many arguments a function takes, and how it is written in terms of them.</summary>
internal sealed record Function(int Least, int Most, Func<Expr[], Expr> Build)
{
    public const int Many = int.MaxValue;

    public string Arity =>
        Most == Many ? $"{Least} or more arguments"
        : Most > Least ? $"{Least} or {Most} arguments"
        : Least == 1 ? "1 argument"
        : $"{Least} arguments";

    public static Function Unary(Func<Expr, Expr> build) => new(1, 1, x => build(x[0]));

    public bool Takes(int arguments) => arguments >= Least && arguments <= Most;
}
