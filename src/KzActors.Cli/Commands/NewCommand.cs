using System.CommandLine;
using KzActors.Cli.Shell;
using KzActors.Configuration;
using KzActors.Configuration.Text;

namespace KzActors.Cli.Commands;

internal static class NewCommand
{
    private const string ModelFile = "model.conf";

    public static Command Create()
    {
        var directory = new Argument<string>("DIR")
        {
            Description = "Where to write them.",
            DefaultValueFactory = _ => ".",
        };
        var from = new Option<string>("--from")
        {
            Description = "Copy a built-in example and its model instead. 'kz models' lists them.",
            HelpName = "EXAMPLE",
        };
        var command = new Command("new", "Write a commented sweep.conf and model.conf to start from.")
        {
            directory, from,
        };
        command.SetAction(Call.Action(call =>
        {
            var (sweep, model) = call.Value(from) is { } name
                ? Example(name)
                : (BuiltIn.Starter("sweep"), BuiltIn.Starter("model"));
            string place = call.Value(directory) is "." or "" ? "" : call.Value(directory);
            string sweepPath = Path.Combine(place, "sweep.conf"), modelPath = Path.Combine(place, ModelFile);
            if (Array.Find([sweepPath, modelPath], Path.Exists) is { } taken)
            {
                throw new CommandException($"{taken} already exists. Name another directory, as in 'kz new my-model'.");
            }

            if (File.Exists(place))
            {
                throw new CommandException($"{place} is a file, not a directory.");
            }

            Directory.CreateDirectory(Path.Combine(".", place));
            File.WriteAllText(modelPath, model);
            File.WriteAllText(sweepPath, sweep);
            call.Output.WriteLine($"Wrote {sweepPath} and {modelPath}. To run them:");
            call.Output.WriteLine(
                $"  kz run {Session.Quoted(sweepPath)} --out {Session.Quoted(Path.Combine(place, "run"))}");
            return ExitCode.Finished;
        }));
        return command;
    }

    /// <summary>A built-in sweep that names a copy of its model, so that both can be edited.</summary>
    private static (string Sweep, string Model) Example(string wanted)
    {
        string name =
            BuiltIn.SweepNames.FirstOrDefault(known => known.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new CommandException(
                $"there is no example '{wanted}'.{Spelling.Hint(wanted, BuiltIn.SweepNames)}");
        string sweep = BuiltIn.Sweep(name), model = SweepReader.ReadText(sweep).Model.Name;

        // Without a name, results would call the copy after its file.
        return (
            sweep.Replace($"\nmodel = {model}\n", $"\nmodel = \"{ModelFile}\"\n"),
            BuiltIn.Model(model).Replace("\nmodel {\n", $"\nmodel {{\n  name = {model}\n\n"));
    }
}
