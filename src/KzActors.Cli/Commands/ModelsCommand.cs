using System.CommandLine;
using KzActors.Cli.Shell;
using KzActors.Configuration;
using KzActors.Configuration.Text;

namespace KzActors.Cli.Commands;

internal static class ModelsCommand
{
    public static Command Create()
    {
        var model = new Argument<string?>("MODEL")
        {
            Description = "Print this model's file.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command("models", "List the built-in models with their parameters.") { model };
        command.SetAction(Call.Action(call =>
        {
            if (call.Arguments.GetValue(model) is not { } wanted)
            {
                List(call.Output);
                return ExitCode.Finished;
            }

            string name = BuiltIn.ModelNames.FirstOrDefault(
                known => known.Equals(wanted, StringComparison.OrdinalIgnoreCase))
                ?? throw new CommandException(
                    $"there is no built-in model '{wanted}'.{Spelling.Hint(wanted, BuiltIn.ModelNames)}");
            call.Output.Write(BuiltIn.Model(name));
            return ExitCode.Finished;
        }));
        return command;
    }

    /// <summary>The files describe themselves: a comment on the first line, and one line for each parameter.</summary>
    private static void List(TextWriter output)
    {
        foreach (string name in BuiltIn.ModelNames)
        {
            string[] lines = BuiltIn.Model(name).Split('\n', StringSplitOptions.TrimEntries);
            output.WriteLine($"{name}: {lines[0].TrimStart('#', ' ')}");
            var parameters = lines.SkipWhile(line => line != "parameters {").Skip(1).TakeWhile(line => line != "}");
            foreach (string line in parameters)
            {
                string[] parts = line.Split('#', 2, StringSplitOptions.TrimEntries);
                output.WriteLine($"  {parts[0],-16}{parts[1]}");
            }

            output.WriteLine();
        }

        output.WriteLine("'kz models MODEL' prints a model. 'kz new --from EXAMPLE' copies one with a sweep to edit.");
        output.WriteLine($"Examples: {string.Join(", ", BuiltIn.SweepNames)}.");
    }
}
