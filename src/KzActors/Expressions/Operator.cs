using KzActors.Arithmetic;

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
        // The commonest four skip the lanes: mean fields evaluate them millions of times.
        Operator.Add => x[0] + x[1],
        Operator.Subtract => x[0] - x[1],
        Operator.Multiply => x[0] * x[1],
        Operator.Divide => x[0] / x[1],
        _ => op.Apply(x[0], x.Length > 1 ? x[1] : 0, x.Length > 2 ? x[2] : 0).Value,
    };

    public static Lane Apply(this Operator op, Lane a, Lane b = default, Lane c = default) => op switch
    {
        Operator.Add => a + b,
        Operator.Subtract => a - b,
        Operator.Multiply => a * b,
        Operator.Divide => a / b,
        Operator.Power => LaneMath.Pow(a, b),
        Operator.Min => Lane.Select(Lane.Equal(a, a), Lane.Min(a, b), a),
        Operator.Max => Lane.Select(Lane.Equal(a, a), Lane.Max(a, b), a),
        Operator.Less => (a < b).Number,
        Operator.LessOrEqual => (a <= b).Number,
        Operator.Equal => Lane.Equal(a, b).Number,
        Operator.Negate => -a,
        Operator.Abs => Lane.Abs(a),
        Operator.Floor => Lane.Floor(a),
        Operator.Sqrt => Lane.Sqrt(a),
        Operator.Exp => LaneMath.Exp(a),
        Operator.Log => LaneMath.Log(a),
        Operator.Sin => LaneMath.Sin(a),
        Operator.Cos => LaneMath.Cos(a),
        Operator.Atan => LaneMath.Atan(a),
        Operator.If => Lane.Select(Lane.Equal(a, 0), c, b),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    /// <summary>Whether the value jumps as its arguments vary.</summary>
    public static bool IsStep(this Operator op) =>
        op is Operator.Less or Operator.LessOrEqual or Operator.Equal or Operator.Floor;
}
