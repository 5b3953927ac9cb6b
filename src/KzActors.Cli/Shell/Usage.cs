using System.CommandLine;

namespace KzActors.Cli.Shell;

internal static class Usage
{
    /// <summary>Says what is wrong with a command line, without burying it under the whole help text.</summary>
    public static int Explain(ParseResult parsed, TextWriter error)
    {
        foreach (string message in parsed.Errors.Select(e => e.Message).Distinct())
        {
            error.WriteLine($"kz: {message}");
        }

        var command = parsed.CommandResult.Command;
        error.WriteLine($"See 'kz {(command is RootCommand ? "" : command.Name + " ")}--help'.");
        return ExitCode.BadInput;
    }
}
