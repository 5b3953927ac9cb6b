using System.CommandLine;
using KzActors.Cli.Shell;
using KzActors.Configuration;
using KzActors.Hosting;
using KzActors.Storage;

namespace KzActors.Cli.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var (file, directory, set, overwrite) = (Options.Sweep(), Options.Out(), Options.Set(), Options.Overwrite());
        var command = new Command("run", "Simulate a sweep, and write its tables, figures and report.")
        {
            file, directory, set, overwrite,
        };
        var nodes = new NodeOptions();
        nodes.AddTo(command);
        command.SetAction(Call.Action(async call =>
        {
            string path = call.Value(directory)!;
            var sweep = SweepReader.ReadFile(call.Value(file), call.Value(set) ?? []);
            var needs = new Footprint(sweep, nodes.Threads(call));
            needs.RefuseIfTooLarge(nodes.SimulatesHere(call));
            RunDirectory.RefuseUnlessFree(path, call.Value(overwrite));

            // The nodes come first, so that a port in use or a bad key leaves the directory as it was.
            await using var session = await Session.OpenAsync(call, nodes);
            using var run = RunDirectory.Create(path, sweep, call.Value(overwrite));
            if (needs.Advice is { } advice)
            {
                call.Error.WriteLine(advice);
            }

            return await session.CompleteAsync(run);
        }));
        return command;
    }
}
