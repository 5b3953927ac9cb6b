using System.CommandLine;
using KzActors.Cli.Paper;
using KzActors.Cli.Report;
using KzActors.Cli.Shell;
using KzActors.Observables;
using KzActors.Storage;

namespace KzActors.Cli.Commands;

internal static class ReportCommand
{
    public static Command Create()
    {
        var directory = Options.Directory();
        directory.Description = "The directory of a run, or of kz paper. It may still be running.";
        var command = new Command(
            "report", "Redraw the report and figures from what is stored, without simulating.") { directory };
        command.SetAction(Call.Action(call =>
        {
            string path = call.Value(directory);
            if (PaperDirectory.Exists(path))
            {
                RedrawPaper(PaperDirectory.Read(path));
            }
            else
            {
                ResultTable.Print(call.Output, Redraw(path));
                call.Output.WriteLine();
            }

            call.Output.WriteLine(
                $"Wrote {Path.Combine(path, Page.FileName)} and {Path.Combine(path, Page.FigureDirectory)}.");
            return ExitCode.Finished;
        }));
        return command;
    }

    private static void RedrawPaper(PaperDirectory paper)
    {
        if (!paper.Prepared)
        {
            throw new InputException($"{paper.Root} has no results yet. If it has stopped, 'kz resume' starts it.");
        }

        OrderedDictionary<PaperRun, SweepResults> results = [];
        foreach (var run in PaperPlan.Runs)
        {
            results[run] = Redraw(paper.PathOf(run));
        }

        PaperReport.Write(paper, results);
    }

    private static SweepResults Redraw(string path)
    {
        using var run = RunDirectory.Open(path);
        while (true)
        {
            bool complete = run.Store.ReadRun()!.Complete;
            var results = run.ReadResults();

            // Tables of an unfinished run could be taken for final ones. The page says what it lacks.
            if (complete)
            {
                ResultFiles.Write(path, results);
            }

            RunReport.Write(path, results);

            // A live run that ended meanwhile may have had its own, final page replaced by this one.
            if (complete || !run.Store.ReadRun()!.Complete)
            {
                return results;
            }
        }
    }
}
