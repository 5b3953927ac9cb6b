namespace KzActors;

/// <summary>How to run a <see cref="Simulation"/>. Nothing here changes a result.</summary>
public sealed class SimulationOptions
{
    /// <summary>
    /// Where to keep the run: its tables, fields.h5, its log and what is needed to resume it. Null, the default, writes
    /// nothing.
    /// </summary>
    public string? Directory { get; init; }

    /// <summary>Whether to replace an earlier run in <see cref="Directory"/>.</summary>
    public bool Overwrite { get; init; }

    /// <summary>How many threads to simulate on. The default is one for each core.</summary>
    public int Threads
    {
        get;
        init => field = value >= 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "At least one thread is needed.");
    } = Environment.ProcessorCount;

    /// <summary>Told a few times a second how far the run has come, and once at its end.</summary>
    public IProgress<SimulationProgress>? Progress { get; init; }
}

/// <summary>How far a run has come.</summary>
public sealed class SimulationProgress
{
    internal SimulationProgress(double fraction, long finishedReplicas, TimeSpan? remaining) =>
        (Fraction, FinishedReplicas, Remaining) = (fraction, finishedReplicas, remaining);

    /// <summary>From 0 to 1, with each point weighted by its estimated cost.</summary>
    public double Fraction { get; }

    /// <summary>Summed over the points.</summary>
    public long FinishedReplicas { get; }

    /// <summary>Null until there is a pace to judge by.</summary>
    public TimeSpan? Remaining { get; }
}
