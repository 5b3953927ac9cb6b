using System.CommandLine;
using KzActors.Cli.Paper;
using KzActors.Cli.Shell;
using KzActors.Hosting;
using KzActors.Storage;

namespace KzActors.Cli.Commands;

internal static class ResumeCommand
{
    public static Command Create()
    {
        var (directory, set) = (Options.Directory(), Options.Set());
        set.Description =
            "Change a key under decomposition or checkpoint, as in --set checkpoint.every=5m. May be repeated.";
        var command = new Command("resume", "Finish an interrupted run, on any number of threads or workers.")
        {
            directory, set,
        };
        var nodes = new NodeOptions();
        nodes.AddTo(command);
        command.SetAction(Call.Action(async call =>
        {
            if (PaperDirectory.Exists(call.Value(directory)))
            {
                var paper = PaperDirectory.Read(call.Value(directory));
                return await PaperSession.CompleteAsync(
                    call, nodes, paper, each => PaperPlan.OptionsFor(each, call.Value(set) ?? []));
            }

            using var run = RunDirectory.Resume(call.Value(directory));
            if (File.ReadAllText(Path.Combine(run.Path, RunDirectory.SweepName)) != run.Text)
            {
                call.Error.WriteLine(
                    $"{RunDirectory.SweepName} has been edited. The run goes on with the sweep that it began with.");
            }

            if (call.Value(set) is [_, ..] overrides)
            {
                run.Rearrange(overrides);
            }

            new Footprint(run.Sweep, nodes.Threads(call)).RefuseIfTooLarge(nodes.SimulatesHere(call));
            await using var session = await Session.OpenAsync(call, nodes);
            return await session.CompleteAsync(run);
        }));
        return command;
    }
}
