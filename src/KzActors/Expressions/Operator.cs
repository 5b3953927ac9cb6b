namespace KzActors.Expressions;

/// <summary>
/// The primitives of the expression language. Readers write every other function (tan, log10, and, not...) in terms of
/// these, so that kernels, bounds and derivatives have few cases. Comparisons give 1 or 0; any non-zero test is true.
/// </summary>
internal enum Operator
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    Negate,
    Abs,
    Floor,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Atan,
    If,
}

internal static class Operators
{
    public static double Apply(this Operator op, ReadOnlySpan<double> x) => op switch
    {
        Operator.Add => x[0] + x[1],
        Operator.Subtract => x[0] - x[1],
        Operator.Multiply => x[0] * x[1],
        Operator.Divide => x[0] / x[1],
        Operator.Power => Math.Pow(x[0], x[1]),
        Operator.Min => Math.Min(x[0], x[1]),
        Operator.Max => Math.Max(x[0], x[1]),
        Operator.Less => x[0] < x[1] ? 1 : 0,
        Operator.LessOrEqual => x[0] <= x[1] ? 1 : 0,
        Operator.Equal => x[0] == x[1] ? 1 : 0,
        Operator.Negate => -x[0],
        Operator.Abs => Math.Abs(x[0]),
        Operator.Floor => Math.Floor(x[0]),
        Operator.Sqrt => Math.Sqrt(x[0]),
        Operator.Exp => Math.Exp(x[0]),
        Operator.Log => Math.Log(x[0]),
        Operator.Sin => Math.Sin(x[0]),
        Operator.Cos => Math.Cos(x[0]),
        Operator.Atan => Math.Atan(x[0]),
        Operator.If => x[0] != 0 ? x[1] : x[2],
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };
}
