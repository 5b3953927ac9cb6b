using System.CommandLine;
using System.Globalization;
using KzActors.Cli.Commands;
using KzActors.Cli.Shell;

namespace KzActors.Cli;

internal static class Program
{
    private static IEnumerable<Command> Commands() =>
    [
        NewCommand.Create(),
        ModelsCommand.Create(),
        RunCommand.Create(),
        CheckCommand.Create(),
        ResumeCommand.Create(),
        StatusCommand.Create(),
        ScaleCommand.Create(),
        ReportCommand.Create(),
        PaperCommand.Create(),
        TheoryCommand.Create(),
        WorkerCommand.Create(),
        KeygenCommand.Create(),
        ChaosCommand.Create(),
    ];

    /// <summary>
    /// Runs one command line. Results go to <paramref name="output"/>, all else to <paramref name="error"/>.
    /// </summary>
    public static async Task<int> RunAsync(string[] arguments, TextWriter output, TextWriter error)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var root = new RootCommand(
            "Simulates stochastic particle systems on lattices whose parameters change in time.");
        foreach (var command in Commands())
        {
            root.Subcommands.Add(command);
        }

        // A path may begin with @, so response files are off.
        var parsed = root.Parse(arguments is [] ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            return Usage.Explain(parsed, error);
        }

        int code = await parsed.InvokeAsync(new()
        {
            Output = output,
            Error = error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        });
        if (parsed.Action is System.CommandLine.Help.HelpAction && parsed.CommandResult.Command == root)
        {
            output.WriteLine(Usage.Epilogue);
        }

        return code;
    }

    private static Task<int> Main(string[] arguments)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        return RunAsync(arguments, Console.Out, Console.Error);
    }
}
