namespace KzActors.Expressions;

/// <summary>
/// Rewrites a rate so that each product has one constant in front, then its functions of time, then the rest. That
/// turns divisions by a constant into one multiplication, and lets the time-dependent part be bounded once for all
/// sites. Delicate nodes are left as they were written.
/// </summary>
internal static class Coefficients
{
    public static Expr Gather(Expr expression)
    {
        var delicate = expression.Delicate();
        return expression.Fold(
            leaf => leaf switch
            {
                Constant constant => new Product(constant.Value, null, null),
                Time => new Product(1, leaf, null),
                _ => new Product(1, null, leaf),
            },
            (call, x) => (delicate.Contains(call) ? null : Merge(call.Operator, x[0], x[^1])) is { } merged
                    && double.IsNormal(merged.Number)
                ? merged
                : Product.Of(new Call(call.Operator, [.. x.Select(argument => argument.Whole)]), x)).Whole;
    }

    private static Product? Merge(Operator op, Product a, Product b) => op switch
    {
        Operator.Multiply => new(a.Number * b.Number, Times(a.Drive, b.Drive), Times(a.Rest, b.Rest)),
        Operator.Divide => new(a.Number / b.Number, Over(a.Drive, b.Drive), Over(a.Rest, b.Rest)),

        // Only where nothing can cancel, because the rounding changes.
        Operator.Add when a.Rest is not null && b.Rest is not null
            && a.Number > 0 && b.Number > 0 && double.IsNormal(b.Number / a.Number) =>
            new(
                a.Number,
                null,
                new Product(1, a.Drive, a.Rest).Whole + new Product(b.Number / a.Number, b.Drive, b.Rest).Whole),
        _ => null,
    };

    private static Expr? Times(Expr? a, Expr? b) => a is null ? b : b is null ? a : a * b;

    private static Expr? Over(Expr? a, Expr? b) => b is null ? a : (a ?? 1) / b;

    private sealed class Product(double number, Expr? drive, Expr? rest)
    {
        public double Number { get; } = number;

        public Expr? Drive { get; } = drive;

        public Expr? Rest { get; } = rest;

        public Expr Whole { get; } = Times(Times(number == 1 ? null : new Constant(number), drive), rest) ?? 1;

        public static Product Of(Expr call, Product[] arguments) =>
            Array.TrueForAll(arguments, argument => argument.Rest is null) ? new(1, call, null) : new(1, null, call);
    }
}
