using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Cli.Report;

/// <summary>What was run, and how to repeat it.</summary>
internal static class Setup
{
    private const int MostBytes = 100_000;

    public static string Outline(Sweep sweep) =>
        $"{Numerals.Count(sweep.PointCount, "point")} × {Numerals.Count(sweep.Replicas, "replica")}; {Space(sweep)}.";

    public static void Write(Page page, string directory, Sweep sweep)
    {
        Describe(page, sweep);
        page.Paragraph("This command, given in this page's directory, repeats the run with the same result tables, "
            + "byte for byte, on any machine:");
        page.Code("kz run sweep.conf --out repeat");
        if (new FileInfo(Path.Combine(directory, "sweep.conf")) is { Exists: true, Length: <= MostBytes } file)
        {
            page.Folded("sweep.conf: the whole sweep, with its model", () => page.Code(File.ReadAllText(file.FullName)));
        }
    }

    public static void Describe(Page page, Sweep sweep)
    {
        var (first, last) = (sweep.PointAt(0), sweep.PointAt(sweep.PointCount - 1));
        List<string> swept = [], fixedValues = [];
        foreach (var (index, parameter) in sweep.Model.Parameters.Index())
        {
            if (sweep.Axes.FirstOrDefault(axis => axis.Parameter == index) is { Values: var values })
            {
                swept.Add($"{Symbols.Name(parameter.Name)} = " + (values.Length <= 4
                    ? string.Join(", ", values.Select(value => Numerals.Short(value)))
                    : $"{Range(values[0], values[^1])} ({Numerals.Count(values.Length)} values)"));
            }
            else
            {
                double ValueAt(Point point) => ((Constant)point.Model.Parameters[index].Value).Value;
                fixedValues.Add($"{Symbols.Name(parameter.Name)} = {Range(ValueAt(first), ValueAt(last))}");
            }
        }

        string Times(Point point) =>
            $"{Numerals.Short(point.Times.Start)} to {Numerals.Short(point.Times.End)}, sampled every {Numerals.Short(point.Times.Interval)}";
        string times = Times(first) == Times(last)
            ? Times(first)
            : $"{Times(first)} at the first point; {Times(last)} at the last";
        string[][] facts =
        [
            ["Model", $"{Lettering.Plain(sweep.Model.Name)}: {sweep.Model.Species.Length} species, "
                + Numerals.Count(sweep.Model.Reactions.Length, "reaction")],
            ["Swept", string.Join("; ", swept)],
            ["Parameters", string.Join(", ", fixedValues)],
            ["Lattice", Space(sweep)],
            ["Time", times + (sweep.Time.StopsAtFreezeOut ? ". A replica stops early once it has clearly frozen out." : "")],
            ["Replicas", $"{Numerals.Count(sweep.Replicas)} a point, from seed {sweep.Seed}"],
            ["Method", sweep.Method.ToString().ToLowerInvariant()],
        ];
        page.Facts(facts.Where(fact => fact[1] != ""));
    }

    private static string Range(double first, double last) =>
        first == last ? Numerals.Short(first, 6) : $"{Numerals.Short(first)} to {Numerals.Short(last)}";

    private static string Space(Sweep sweep) => sweep.Lattice.Sites == 1
        ? "one well-mixed site"
        : $"{string.Join(" × ", sweep.Lattice.Size)} sites, {(sweep.Lattice.Periodic ? "periodic" : "closed")}";
}
