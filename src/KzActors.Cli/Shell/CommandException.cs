namespace KzActors.Cli.Shell;

/// <summary>Ends a command with a message that is ready to print, and no stack trace.</summary>
internal sealed class CommandException(string message, int exitCode = ExitCode.BadInput) : Exception(message)
{
    public int Code => exitCode;
}
