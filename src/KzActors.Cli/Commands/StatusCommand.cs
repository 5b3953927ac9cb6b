using System.CommandLine;
using KzActors.Actors;
using KzActors.Cli.Paper;
using KzActors.Cli.Shell;
using KzActors.Storage;

namespace KzActors.Cli.Commands;

internal static class StatusCommand
{
    private const int MostFailures = 10;

    public static Command Create()
    {
        var directory = Options.Directory();
        var command = new Command("status", "Show how far a live or stopped run has come.") { directory };
        command.SetAction(Call.Action(call =>
        {
            string path = call.Value(directory);
            TextTable.Print(call.Output, PaperDirectory.Exists(path)
                ? [.. PaperPlan.Runs.Select(run => Outline(PaperDirectory.Read(path), run))]
                : [.. Describe(path, RunStatus.Read(path))]);
            return ExitCode.Finished;
        }));
        return command;
    }

    private static string[] Outline(PaperDirectory paper, PaperRun run)
    {
        if (!paper.Prepared || !RunDirectory.Exists(paper.PathOf(run)))
        {
            return [run.Directory, "", "not started"];
        }

        var facts = Describe(paper.Root, RunStatus.Read(paper.PathOf(run))).ToLookup(row => row[0], row => row[1]);
        return [run.Directory, .. facts["progress"], .. facts["state"]];
    }

    private static IEnumerable<string[]> Describe(string path, RunStatus status)
    {
        var (sweep, record, work, live) = status;
        var standing = work.Standing with
        {
            Finished = work.Finished.Sum(batch => (long)batch.Replicas),
            Remaining = live ? work.Standing.Remaining : null,
        };
        yield return ["state", (record.Complete, live) switch
        {
            (true, _) => work.Faults.Count == 0 ? "finished" : $"finished, with {work.Faults.Count} failed point(s)",
            (_, true) => standing.Nodes == 0 ? "running, with no node at work" : $"running on {standing.Nodes} node(s)",
            _ => $"stopped; continue with: kz resume {Session.Quoted(path)}",
        }];
        yield return ["sweep", $"{sweep.Model.Name}: {sweep.PointCount} point(s) of {sweep.Replicas} replica(s)"];
        yield return ["progress", ProgressDisplay.Describe(standing, (long)sweep.PointCount * sweep.Replicas)];
        if (work.Checkpointed.Count > 0)
        {
            double mean = work.Checkpointed.Values.Average();
            yield return ["checkpoints", $"{work.Checkpointed.Count} batch(es), on average {100 * mean:0}% through"];
        }

        yield return ["started", $"{record.Started:yyyy-MM-dd HH:mm:ss} UTC, by kz {record.Version}"];
        yield return ["time spent", Names.OfSeconds(standing.Elapsed.TotalSeconds)];
        if (standing.Redone >= 0.05)
        {
            yield return ["work redone", $"{standing.Redone:0.#} replicas' worth"];
        }

        foreach (var (point, cause) in work.Faults.Take(MostFailures))
        {
            yield return ["failed", $"{Names.Of(sweep, point)}: {cause}"];
        }
    }
}
