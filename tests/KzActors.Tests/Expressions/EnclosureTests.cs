using KzActors.Expressions;

namespace KzActors.Tests.Expressions;

public class EnclosureTests
{
    private static readonly Expr A = new Count(0), B = new Count(1);

    private static readonly Expr[] Leaves =
        [
            A, B, Time.Now, Time.Now, A + B, A / (A + B), (A - B) / (A + B), A * B / (2 + B),
            0, 1, -1, 2, 3, 0.5, -2, -1.5,
        ];

    [Fact]
    public void A_bound_contains_every_value_in_its_box()
    {
        var random = new Random(1);
        int compared = 0;
        for (int trial = 0; trial < 10_000; trial++)
        {
            var expression = new Interner().Intern(Draw(random, 1 + trial % 4).Substitute(leaf => leaf));
            int[] low = [random.Next(4), random.Next(3)], high = [low[0] + random.Next(4), low[1] + random.Next(9)];
            double from = 8 * random.NextDouble() - 4, to = from + 4 * Math.Pow(random.NextDouble(), 3);
            var (least, most, _, _) = new Enclosure(expression).Over(node => node switch
            {
                Count count => new Interval(low[count.Species], high[count.Species], true, true),
                Time => new Interval(from, to),
                _ => null,
            });
            for (int point = 0; point < 12; point++)
            {
                double t = point switch { 0 => from, 1 => to, _ => from + random.NextDouble() * (to - from) };
                double[] x = [random.Next(low[0], high[0] + 1), random.Next(low[1], high[1] + 1)];
                if (Evaluate(expression, x, t) is { } value)
                {
                    double slack = 1e-9 * Math.Max(1, Math.Abs(value));
                    if (value < least.Value - slack || value > most.Value + slack)
                    {
                        Assert.Fail(
                            $"{Show(expression)} is {value} at {x[0]}, {x[1]}, {t}, "
                            + $"not in [{least.Value}, {most.Value}].");
                    }

                    compared += most.Value < Interval.Unbounded ? 1 : 0;
                }
            }
        }

        Assert.InRange(compared, 60_000, int.MaxValue);
    }

    [Fact]
    public void Ratios_stay_bounded_on_boxes_that_include_an_empty_site()
    {
        Assert.Equal(1, High(A / (A + B)));
        Assert.Equal(18, High(2 * B * A / (A + B)));
        Assert.Equal(9, High(new Call(Operator.If, A + B, (A - B) / (A + B), 0)));
    }

    [Fact]
    public void A_division_by_zero_that_gives_a_number_is_kept() => Assert.Equal(1, High(1 - 1 / (1 + 3 / A)));

    private static Expr Draw(Random random, int depth)
    {
        var op = random.GetItems(Enum.GetValues<Operator>(), 1)[0];
        int arity = op == Operator.If ? 3 : op < Operator.Negate ? 2 : 1;
        return depth == 0 ? Leaves[random.Next(Leaves.Length)]
            : new Call(op, [.. Enumerable.Range(0, arity).Select(_ => Draw(random, random.Next(depth / 2, depth)))]);
    }

    /// <summary>Null if anything that the value depends on is undefined or enormous.</summary>
    private static double? Evaluate(Expr expression, double[] counts, double time) => expression.Fold<double?>(
        leaf => leaf switch
        {
            Count count => counts[count.Species],
            Constant constant => Sane(constant.Value),
            _ => time,
        },
        (call, x) => x[0] is null ? null
            : call.Operator == Operator.If ? x[x[0] != 0 ? 1 : 2]
            : x[^1] is null ? null
            : Sane(call.Operator.Apply([x[0]!.Value, x[^1]!.Value])));

    private static double? Sane(double value) => Math.Abs(value) < 1e30 ? value : null;

    private static double High(Expr expression) => new Enclosure(new Interner().Intern(expression))
        .Over(node => node is Count ? new Interval(0, 9, true, true) : null).High.Value;

    private static string Show(Expr expression) => expression.Fold(
        leaf => leaf switch
        {
            Count count => "AB"[count.Species..][..1],
            Constant constant => $"{constant.Value}",
            _ => "t",
        },
        (call, arguments) => $"{call.Operator}({string.Join(", ", arguments)})");
}
