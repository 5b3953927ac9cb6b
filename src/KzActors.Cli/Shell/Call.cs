using System.CommandLine;
using KzActors.Cluster.Transport;
using KzActors.Storage;

namespace KzActors.Cli.Shell;

/// <summary>One invocation of a command: its arguments, its streams, its log and its interruption.</summary>
internal sealed class Call : IDisposable
{
    private Interrupt? _interrupt;
    private RunLog? _log;

    private Call(ParseResult arguments) => Arguments = arguments;

    public ParseResult Arguments { get; }

    /// <summary>For results.</summary>
    public TextWriter Output => Arguments.InvocationConfiguration.Output;

    /// <summary>For progress and messages.</summary>
    public TextWriter Error => Arguments.InvocationConfiguration.Error;

    public RunLog Log => _log ??= new RunLog(line => (Say ?? Error.WriteLine)(line));

    /// <summary>
    /// Takes the log's messages for the user while something else, such as a progress bar, owns the terminal.
    /// </summary>
    public Action<string>? Say { get; set; }

    /// <summary>
    /// Cancelled by Ctrl-C or SIGTERM. Until a command first asks for this, those signals simply end the process. An
    /// <see cref="OperationCanceledException"/> that follows them exits with 130 or 143.
    /// </summary>
    public CancellationToken Interrupted => (_interrupt ??= new Interrupt()).Token;

    /// <summary>The action of a command, with every failure turned into a message and an exit code.</summary>
    public static Func<ParseResult, Task<int>> Action(Func<Call, Task<int>> action) => async arguments =>
    {
        using var call = new Call(arguments);
        try
        {
            return await action(call);
        }
        catch (Exception failure)
        {
            return call.Explain(failure);
        }
    };

    public static Func<ParseResult, Task<int>> Action(Func<Call, int> action) =>
        Action(call => Task.FromResult(action(call)));

    public T? Value<T>(Option<T> option) => Arguments.GetValue(option);

    public T Value<T>(Argument<T> argument) => Arguments.GetRequiredValue(argument);

    public void Dispose()
    {
        _interrupt?.Dispose();
        _log?.Dispose();
    }

    private int Explain(Exception failure)
    {
        if (failure is OperationCanceledException && _interrupt is { Token.IsCancellationRequested: true })
        {
            return _interrupt.Code;
        }

        var (message, code) = failure switch
        {
            InputException => (failure.Message, ExitCode.BadInput),
            InsufficientMemoryException => ($"kz: {failure.Message}", ExitCode.BadInput),
            CommandException known => ($"kz: {failure.Message}", known.Code),
            ClusterException known => ($"kz: {failure.Message}", known.BadInput ? ExitCode.BadInput : ExitCode.Failed),
            IOException or UnauthorizedAccessException or InvalidDataException =>
                ($"kz: {failure.Message}", ExitCode.Failed),
            OutOfMemoryException => ("kz: out of memory.", ExitCode.Failed),
            _ =>
                ($"kz: internal error; please report it with what follows.{Environment.NewLine}{failure}",
                    ExitCode.Failed),
        };
        _log?.Logger.Debug(failure, "Stopped with exit code {Code}", code);
        Error.WriteLine(message);
        return code;
    }
}
