using System.CommandLine;
using KzActors.Cli.Paper;
using KzActors.Cli.Shell;

namespace KzActors.Cli.Commands;

internal static class PaperCommand
{
    public static Command Create()
    {
        var directory = Options.Out("The directory to write. The same command continues one that was interrupted.");
        var (set, overwrite) = (Options.Set(), Options.Overwrite());
        set.Description = "Override a key of every sweep, as in --set replicas=400, or of one model's, as in "
            + "--set cells.lattice.size=400. May be repeated.";
        var command =
            new Command("paper", "Recompute the paper of Ashcroft and Galla: four models, nine figures, one report.")
        {
            directory, set, overwrite,
        };
        var nodes = new NodeOptions();
        nodes.AddTo(command);
        command.SetAction(Call.Action(call =>
        {
            string[] settings = call.Value(set) ?? [];
            var paper = PaperDirectory.For(call.Value(directory)!, settings, call.Value(overwrite));
            if (paper.Prepared)
            {
                call.Error.WriteLine(
                    $"Continuing in {paper.Root}: what is finished is kept. To start again, use --overwrite.");
            }

            return PaperSession.CompleteAsync(
                call, nodes, paper, run => PaperPlan.OptionsFor(run, settings).Where(PaperPlan.OnlyArranges));
        }));
        return command;
    }
}
