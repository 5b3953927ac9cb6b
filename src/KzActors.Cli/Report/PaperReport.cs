using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Observables;
using KzActors.Theory;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Report;

/// <summary>The page of <c>kz paper</c>: the paper's claims and figures, section by section, beside our results.</summary>
internal static class PaperReport
{
    public static void Write(string directory, PaperRuns runs, string command)
    {
        var page = new Page(
            directory, "Pattern formation in individual-based systems with time-varying parameters",
            "The results of Peter Ashcroft and Tobias Galla, recomputed, with simulation beside theory.");
        foreach (var (name, results) in runs.ByDirectory)
        {
            Shortfalls.Warn(page, results, $"{name}: ");
        }

        page.Section("The paper's claims");
        page.Table(["model", "the paper", "this run"], Claims(runs), "", prose: true);
        page.Note($"{GHat} is the delay of the bifurcation, {Rho} the density of defects at freeze-out and {Gamma} the width of the "
            + "structure factor. Exponents come with their 95% intervals, and differences are from the paper's own formulas.");

        var figures = new PaperFigures(runs);
        Model(page, "Opinion dynamics", "opinion", runs.Opinion, [figures.One()]);
        Model(page, "Evolutionary dynamics", "evolution", runs.Evolution, [figures.Two(), figures.Three()]);
        Model(page, "Decision making of cells", "cells", runs.Cells, [figures.Four(), figures.Five(), figures.Six()]);
        Model(page, "Growing populations", "growth", runs.Growth, [figures.Seven(), figures.Eight(), figures.Nine()]);

        page.Section("How to repeat this");
        page.Code(command);
        page.Paragraph("The result tables come out the same, byte for byte, on any machine. The paper gives the range of "
            + $"{Mu} for the evolution model only, and no start times: the others are chosen here. Figures 3 to 5 come from "
            + "runs of one replica at the rates of their captions, which are kept in the directory “single”.");
        page.Save();
    }

    private static void Model(Page page, string heading, string directory, SweepResults results, Figure[] figures)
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
        page.Link($"{directory}/{Page.FileName}", "This run's own report, with time series and structure factors");
    }

    private static IEnumerable<IReadOnlyList<Cell>> Claims(PaperRuns runs)
    {
        const string Missing = "not measured";
        static string Exponent(SweepResults results, string observable) =>
            results.Fits.FirstOrDefault(fit => fit.Observable == observable && fit.Parameter == PaperRuns.Rate) is { } found
                ? $"exponent {Numerals.Fixed(found.Exponent, 3)} ({Exponents.Interval(found)})"
                : Missing;
        static string Against(Func<string, TheoryComparison> comparison, SweepResults results) =>
            comparison(Prediction.Paper).Verdict(results) ?? Missing;

        var (opinion, evolution, cells) = (runs.Opinion, runs.Evolution, runs.Cells);
        return
        [
            ["opinion", $"{GHat} grows as {Mu}{Lettering.Sup("1/2")}, up to logarithms", Exponent(opinion, "g_hat")],
            ["opinion", $"{Rho} grows as {Mu}{Lettering.Sup("1/4")}", Exponent(opinion, "rho")],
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
            ["growth", $"walls grow as {Mu}{Lettering.Sup($"{PaperFigures.GrowthExponent}")}", Exponent(runs.Growth, "walls")],
        ];
    }
}
