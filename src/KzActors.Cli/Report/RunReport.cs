using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Observables;

namespace KzActors.Cli.Report;

/// <summary>The report of one run, finished or not, with whatever its model has to show.</summary>
internal static class RunReport
{
    /// <summary>Writes report.html and figures/ in the run's directory.</summary>
    public static void Write(string directory, SweepResults results)
    {
        var page = new Page(directory, Lettering.Plain(results.Sweep.Model.Name), Setup.Outline(results.Sweep));
        var figures = new RunFigures(results);
        Shortfalls.Warn(page, results);
        page.Section("Results");
        ResultTables.Write(page, results);
        page.Figures(new TrendFigures(results).All().Where(figure => !figure.IsEmpty));
        if (results.Sweep.Model.OrderParameter is not null)
        {
            page.Section("Freeze-out and theory");
            Shortfalls.ListUnfrozen(page, results);
            TheoryComparison.Write(page, results);
        }

        if (results.Fits.Count > 0 || results.Sweep.Model.OrderParameter is not null)
        {
            page.Section("Exponents");
            Exponents.Write(page, results);
        }

        void Gallery(string heading, IEnumerable<Figure> candidates)
        {
            if (candidates.Where(figure => !figure.IsEmpty).ToList() is [_, ..] drawn)
            {
                page.Section(heading);
                page.Figures(drawn);
            }
        }

        Gallery("Time series", figures.TimeSeries());
        Gallery("Patterns", figures.Patterns());
        Gallery("One replica", figures.Sites());
        page.Section("What was run");
        Setup.Write(page, directory, results.Sweep);
        page.Save();
    }
}
