namespace KzActors.Cli.Shell;

internal static class ExitCode
{
    public const int Finished = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    /// <summary>128 plus the number of SIGINT, as shells report it.</summary>
    public const int Interrupted = 130;

    /// <summary>128 plus the number of SIGTERM.</summary>
    public const int Terminated = 143;
}
