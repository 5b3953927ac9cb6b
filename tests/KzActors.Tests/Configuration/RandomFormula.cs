using KzActors.Configuration;
using KzActors.Configuration.Formulas;

namespace KzActors.Tests.Configuration;

/// <summary>Valid formulas that use every operator and function.</summary>
internal static class RandomFormula
{
    private static readonly string[] Leaves =
        ["A", "neighbour.A", "k", "not", "d", "t", "site.x", "pi", "0", "2", "0.1", "1e-7", "3e21"];

    private static readonly string[] Signs = ["+", "-", "*", "/", "^", "<", ">=", "==", "!=", "&&", "||"];

    private static readonly string[] FunctionNames = [.. Functions.All];

    public static string Text(Random random, int depth)
    {
        string Inner() => Text(random, depth - 1);
        var function = FunctionNames[random.Next(FunctionNames.Length)];
        return (depth == 0 ? 0 : random.Next(8)) switch
        {
            0 => Leaves[random.Next(Leaves.Length)],
            1 => $"-{Inner()}",
            2 or 3 => $"({Inner()})",
            4 => $"{function}("
                + string.Join(", ", Enumerable.Range(0, Functions.Find(function).Least).Select(_ => Inner())) + ")",
            _ => $"{Inner()} {Signs[random.Next(Signs.Length)]} {Inner()}",
        };
    }

    public static string Sweep(string rate) => $$"""
        model {
          parameters { k = 2, not = -3 }, let.d = "k * A", species.A {}
          reactions.r { change.A = 1, rate = {{SweepWriter.Quoted(rate)}} }
        }
        """;
}
