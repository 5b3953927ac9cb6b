using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Cli.Report;
using KzActors.Observables;
using KzActors.Theory;
using static KzActors.Cli.Figures.Symbols;
using static KzActors.Cli.Paper.PaperPlan;

namespace KzActors.Cli.Paper;

/// <summary>
/// The page of <c>kz paper</c>: the paper's claims and figures, section by section, beside our results.
/// </summary>
internal static class PaperReport
{
    public static void Write(PaperDirectory paper, IReadOnlyDictionary<PaperRun, SweepResults> runs)
    {
        var page = new Page(
            paper.Root, "Pattern formation in individual-based systems with time-varying parameters",
            "The results of Peter Ashcroft and Tobias Galla, recomputed, with simulation beside theory.");
        foreach (var (run, results) in runs)
        {
            Shortfalls.Warn(page, results, $"{run.Directory}: ");
        }

        page.Section("The paper's claims");
        page.Table(["model", "the paper", "this simulation"], Claims(runs), "", prose: true);
        page.Note($"{GHat} is the delay of the bifurcation, {Rho} the density of defects at freeze-out and "
            + $"{Gamma} the width of the structure factor. Exponents come with their 95% intervals, and differences "
            + "are from the paper's own formulas.");

        var figures = new PaperFigures(runs);
        Model(page, "Opinion dynamics", Opinion, runs[Opinion], [figures.One()]);
        Model(page, "Evolutionary dynamics", Evolution, runs[Evolution], [figures.Two(), figures.Three()]);
        Model(page, "Decision making of cells", Cells, runs[Cells], [figures.Four(), figures.Five(), figures.Six()]);
        Model(page, "Growing populations", Growth, runs[Growth], [figures.Seven(), figures.Eight(), figures.Nine()]);

        page.Section("How to repeat this");
        page.Code(paper.Command("repeat"));
        page.Paragraph("The result tables come out the same, byte for byte, on any machine. "
            + $"The paper gives the range of {Mu} for the evolution model only, and no start times: "
            + "the others are chosen here. Figures 3 to 5 come from runs of one replica "
            + "at the rates of their captions, kept in the directory “single”.");
        page.Save();
    }

    /// <summary>Removes the page and figures of runs that are being replaced.</summary>
    public static void Remove(PaperDirectory paper)
    {
        File.Delete(Path.Combine(paper.Root, Page.FileName));
        if (new DirectoryInfo(Path.Combine(paper.Root, Page.FigureDirectory)) is { Exists: true } figures)
        {
            Array.ForEach(
                [.. figures.GetFiles("figure-?.svg"), .. figures.GetFiles("figure-?.pdf")], file => file.Delete());
        }
    }

    private static void Model(Page page, string heading, PaperRun run, SweepResults results, Figure[] figures)
    {
        page.Section(heading);
        page.Figures(figures);
        page.Subsection("Results");
        ResultTables.Write(page, results);
        if (results.Sweep.Model.Control is not null)
        {
            page.Subsection("Freeze-out and theory");
            Shortfalls.ListUnfrozen(page, results);
            TheoryComparison.Write(page, results);
        }

        page.Subsection("Exponents");
        Exponents.Write(page, results);
        page.Subsection("What was run");
        Setup.Describe(page, results.Sweep);
        page.Link($"{run.Directory}/{Page.FileName}", "This run's own report, with time series and structure factors");
    }

    private static IEnumerable<IReadOnlyList<Cell>> Claims(IReadOnlyDictionary<PaperRun, SweepResults> runs)
    {
        const string Missing = "not measured";
        static string Exponent(SweepResults results, string observable) =>
            results.Fits.FirstOrDefault(fit => fit.Observable == observable && fit.Parameter == Rate) is { } found
                ? $"exponent {Numerals.Fixed(found.Exponent, 3)} ({Exponents.Interval(found)})"
                    + (Exponents.Slope(results, found, Prediction.Paper) is { } slope
                        ? $"; the paper's formula gives {Numerals.Fixed(slope, 3)} over this range"
                        : "")
                : Missing;
        static string Against(Func<string, TheoryComparison> comparison, SweepResults results) =>
            comparison(Prediction.Paper).Verdict(results) is { } verdict ? $"differs by {verdict}" : Missing;

        var (opinion, evolution, cells) = (runs[Opinion], runs[Evolution], runs[Cells]);
        return
        [
            ["opinion", $"{GHat} grows as {Mu}{Lettering.Sup("1/2")}, up to logarithms", Exponent(opinion, "g_hat")],
            ["opinion", $"{Rho} grows as {Mu}{Lettering.Sup("1/4")}, up to logarithms", Exponent(opinion, "rho")],
            ["opinion", $"{GHat} agrees with theory", Against(TheoryComparison.Delay, opinion)],
            ["opinion", $"{Gamma} agrees with theory", Against(TheoryComparison.Width, opinion)],
            ["opinion", "the raw count lies above theory", Against(TheoryComparison.RawDensity, opinion)],
            ["opinion", $"with the threshold, {Rho} is close to theory", Against(TheoryComparison.Density, opinion)],
            ["evolution", $"{GHat} agrees with theory", Against(TheoryComparison.Delay, evolution)],
            ["evolution", $"{Gamma} agrees with theory", Against(TheoryComparison.Width, evolution)],
            ["evolution", $"{Rho} agrees with theory", Against(TheoryComparison.Density, evolution)],
            ["cells", $"{GHat} agrees with theory", Against(TheoryComparison.Delay, cells)],
            ["cells", $"{Gamma} agrees with theory", Against(TheoryComparison.Width, cells)],
            ["cells", $"{Rho} departs from theory in slow quenches", Against(TheoryComparison.Density, cells)],
            ["growth", $"walls grow as {Mu}{Lettering.Sup($"{PaperFigures.GrowthExponent}")}",
                Exponent(runs[Growth], "walls")],
        ];
    }
}
