using System.CommandLine;
using KzActors.Configuration.Text;

namespace KzActors.Cli.Shell;

internal static class Usage
{
    /// <summary>Follows the list of commands in <c>kz --help</c>.</summary>
    public const string Epilogue = """
        To begin:
          kz new first                       write a commented sweep and model into first/
          kz run first/sweep.conf --out out  simulate it, then open out/report.html
          kz COMMAND --help                  the options of a command

        Exit codes: 0 finished, 1 failed, 2 bad input, 130 or 143 interrupted (continue with 'kz resume').
        """;

    /// <summary>Says what is wrong with a command line, without burying it under the whole help text.</summary>
    public static int Explain(ParseResult parsed, TextWriter error)
    {
        var command = parsed.CommandResult.Command;
        string help = command is RootCommand ? "kz --help" : $"kz {command.Name} --help";

        // A misspelt word causes further errors, such as a missing option, that would only mislead.
        var words = parsed.CommandResult.Children.OfType<System.CommandLine.Parsing.ArgumentResult>()
            .SelectMany(argument => argument.Tokens.Select(token => token.Value))
            .Concat(parsed.UnmatchedTokens);
        var options = command.Options.Where(option => !option.Hidden).Select(option => option.Name);
        string? flag = words.FirstOrDefault(word => word.StartsWith('-'));
        IEnumerable<string> messages = (flag, parsed.UnmatchedTokens) switch
        {
            (_, [var word, ..]) when command is RootCommand && !word.StartsWith('-') =>
                [$"there is no command '{word}'."
                    + Spelling.Hint(word, command.Subcommands.Select(other => other.Name))],
            ({ } word, _) => [$"there is no option '{word}'.{Spelling.Hint(word.Split('=')[0], options)}"],
            _ => parsed.Errors.Select(e => e.Message).Distinct(),
        };
        foreach (string message in messages)
        {
            error.WriteLine($"kz: {message}");
        }

        error.WriteLine($"See '{help}'.");
        return ExitCode.BadInput;
    }
}
