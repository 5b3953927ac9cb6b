using KzActors.Actors;
using KzActors.Models;

namespace KzActors.Cli.Scaling;

/// <summary>What an arrangement comes to, once its automatic choices are made.</summary>
/// <param name="Block">The shape of a site actor's block, as in 16x16.</param>
/// <param name="Placement">Null in one process, where it means nothing.</param>
internal sealed record Split(string Block, int Sites, int Batch, int Threads, int Workers, Placement? Placement)
{
    public int Cores => Threads * Math.Max(Workers, 1);

    public string? PlacementName => Placement?.ToString().ToLowerInvariant();

    public string Nodes => Workers == 0 ? $"{Threads} thread(s)" : $"{Workers} x {Threads} {PlacementName}";

    public string[] Traits => [$"block {Block}", $"batch {Batch}", Nodes];

    public static Split Of(Arrangement arrangement, Sweep arranged)
    {
        var layout = Layout.Choose(arranged, arrangement.Threads, arrangement.Nodes);
        return new Split(
            string.Join('x', layout.Block),
            layout.Block.Aggregate((a, b) => a * b),
            Math.Min(layout.ReplicasPerBatch, arranged.Replicas),
            arrangement.Threads,
            arrangement.Workers,
            arrangement.Workers > 0 ? arranged.Decomposition.Placement : null);
    }
}

/// <summary>One arrangement, measured.</summary>
/// <param name="Number">From 1, in the order tried.</param>
/// <param name="NetworkBytes">Sent between workers.</param>
/// <param name="SameBytes">Whether its result tables are those of the first trial.</param>
internal sealed record Trial(
    int Number,
    Arrangement Arrangement,
    Split Split,
    double Seconds,
    LatticeStatistics Cost,
    long NetworkBytes,
    bool SameBytes)
{
    /// <summary>The share of the site actors' time in which they waited, for a neighbour or for a thread.</summary>
    public double? Waiting =>
        Cost.WaitingSeconds + Cost.BusySeconds is > 0 and var all ? Cost.WaitingSeconds / all : null;

    public double? LaneUse => Cost.LanesOffered > 0 ? (double)Cost.LanesUsed / Cost.LanesOffered : null;
}
