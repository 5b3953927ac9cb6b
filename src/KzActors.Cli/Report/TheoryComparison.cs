using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Observables;
using KzActors.Theory;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Report;

/// <summary>One measured quantity against one theory's prediction of it.</summary>
internal sealed record TheoryComparison(
    string Symbol, string Theory, Func<SummaryRow, Estimate?> Measured, Func<Prediction, double?> Predicted)
{
    /// <summary>A difference of more standard errors than this is taken to be real.</summary>
    private const int Significant = 3;

    private const int MostNotes = 6;

    public static TheoryComparison Delay(string theory) => new(GHat, theory, row => row.GHat, found => found.GHat);

    public static TheoryComparison Density(string theory) => new(Rho, theory, row => row.Rho, found => found.Rho);

    public static TheoryComparison RawDensity(string theory) =>
        new(RhoRaw, theory, row => row.RhoRaw, found => found.Rho);

    public static TheoryComparison Width(string theory) => new(
        Gamma, theory, row => row.Gamma is { } gamma ? new Estimate(gamma, null, row.GammaSe) : null,
        found => found.Gamma);

    public static void Write(Page page, SweepResults results)
    {
        // The lattice theory counts every sign change, so the raw count is its match.
        TheoryComparison[] all =
        [
            Delay(Prediction.Paper), Delay(Prediction.Lattice), Density(Prediction.Paper),
            RawDensity(Prediction.Lattice), Width(Prediction.Paper), Width(Prediction.Lattice),
        ];
        var shown = Array.FindAll(all, one => results.Summary.Any(row => one.Value(results, row) is not null));
        if (shown.Length > 0)
        {
            page.Table(
                [.. ResultTables.SweptHeaders(results.Sweep), .. shown.Select(one => $"{one.Symbol}, {one.Theory}")],
                results.Summary.Select(IReadOnlyList<Cell> (row) =>
                    [.. ResultTables.SweptCells(row), .. shown.Select(one => one.Cell(results, row))]),
                "theory.csv");
            page.Note(
                "Each cell is a prediction and, in brackets, how far the simulation lies from it: in bold if by more "
                + $"than {Significant} standard errors. "
                + "“Paper” is the formulas of Ashcroft and Galla; “lattice” is the linear-noise approximation "
                + "derived from the model's reactions, mode by mode. Theory and "
                + "simulation are each taken at their own freeze-out.");
        }

        List<string> findings = [];
        foreach (var one in shown)
        {
            if (one.Verdict(results) is { } verdict)
            {
                findings.Add($"{one.Symbol} differs from the {NameOf(one.Theory)} by {verdict}.");
            }
        }

        findings.AddRange(Notes(results));
        page.Bullets(findings);
        if (shown.Any(one =>
            one.Symbol == GHat && one.Differences(results).Exists(found => found is { IsReal: true, Fraction: > 0 })))
        {
            page.Paragraph(
                $"A longer delay than predicted is to be expected. The theory is linear, and by the time that {Phi2} "
                + $"reaches {FreezeOutLevel} the terms it leaves out are already slowing the growth of {Phi}.");
        }
    }

    /// <summary>
    /// By how much the simulation differs, and whether that is real. Null if no point has both values.
    /// </summary>
    public string? Verdict(SweepResults results)
    {
        var differences = Differences(results);
        if (differences.Count == 0)
        {
            return null;
        }

        string least = Numerals.Percent(differences.Min(found => found.Fraction));
        string greatest = Numerals.Percent(differences.Max(found => found.Fraction));
        int real = differences.Count(found => found.IsReal == true);
        int judged = differences.Count(found => found.IsReal is not null);
        string where = judged == 1 ? ""
            : real == 0 || real == judged ? $" at all {judged} points"
            : $" at {real} of {judged} points";
        return (least == greatest ? $"{least}, " : $"{least} to {greatest}, ")
            + (judged == 0
                ? "with no error to judge that by"
                : $"{(real == 0 ? "within" : "over")} {Significant} standard errors{where}");
    }

    public static string NameOf(string theory) => theory == Prediction.Paper ? "paper's theory" : "lattice theory";

    /// <summary>Why a theory has no value, or a doubtful one, each reason once.</summary>
    private static IEnumerable<string> Notes(SweepResults results) => results.Summary
        .SelectMany(row => results.Theory(row.Point).Select(found => new Excuse(row, found.Theory, found.Note)))
        .Where(excuse => excuse.Note is not null)
        .GroupBy(excuse => excuse.Theory + excuse.Note)
        .Take(MostNotes)
        .Select(group =>
        {
            var (first, count) = (group.First(), group.Count());
            string where = count == results.Summary.Count ? ""
                : $" at {results.Sweep.Describe(first.Row.Swept)}"
                    + (count > 1 ? $" and {Numerals.Count(count - 1, "other point")}" : "");
            return $"On the {NameOf(first.Theory)}{where}: {Lettering.Plain(first.Note!)}.";
        });

    private double? Value(SweepResults results, SummaryRow row) =>
        results.Prediction(row.Point, Theory) is { } found ? Predicted(found) : null;

    private List<Difference> Differences(SweepResults results) =>
        [.. results.Summary.Select(row => DifferenceAt(results, row)).OfType<Difference>()];

    private Difference? DifferenceAt(SweepResults results, SummaryRow row) =>
        Value(results, row) is { } predicted and not 0 && Measured(row) is { } measured
            ? new Difference(
                measured.Mean / predicted - 1,
                measured.Se is > 0 and var error ? Math.Abs(measured.Mean - predicted) > Significant * error : null)
            : null;

    private Cell Cell(SweepResults results, SummaryRow row)
    {
        string value = Numerals.Rounded(Value(results, row), 3);
        return DifferenceAt(results, row) is { } found
            ? new Cell($"{value} ({Numerals.Percent(found.Fraction)})", found.IsReal == true)
            : value;
    }

    /// <param name="IsReal">Null where the measurement has no error.</param>
    private sealed record Difference(double Fraction, bool? IsReal);

    private sealed record Excuse(SummaryRow Row, string Theory, string? Note);
}
