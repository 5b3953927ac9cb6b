namespace KzActors.Actors;

/// <summary>How long the coordinator waits, and how often it tries again.</summary>
internal static class Patience
{
    /// <summary>A batch is given up when its setbacks reach this with no checkpoint further on between them.</summary>
    public const int MostSetbacks = 20;

    /// <summary>
    /// A crash points at the batch more than the loss of a node does, and counts as several setbacks.
    /// </summary>
    public const int CrashWeight = 4;

    public static readonly TimeSpan StartDeadline = TimeSpan.FromMinutes(5);

    /// <summary>
    /// For an attempt to advance at all. It grows each time it is missed, in case epochs really take so long.
    /// </summary>
    public static readonly TimeSpan SilenceDeadline = TimeSpan.FromMinutes(30);

    /// <summary>Under the 30 seconds that Slurm and Kubernetes allow between SIGTERM and SIGKILL.</summary>
    public static readonly TimeSpan SuspendDeadline = TimeSpan.FromSeconds(20);
}
