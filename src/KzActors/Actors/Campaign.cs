using Akka.Actor;
using KzActors.Models;
using Serilog;

namespace KzActors.Actors;

/// <summary>What a <see cref="SweepCoordinator"/> is given, and where its caller reads how things stand.</summary>
/// <param name="Text">The sweep as nodes are sent it.</param>
/// <param name="Store">Answers the messages of StoreMessages.cs.</param>
internal sealed record Campaign(Sweep Sweep, string Text, EarlierWork Earlier, IActorRef Store, ILogger Log)
{
    /// <summary>How many nodes must have joined before the first batch starts.</summary>
    public int Quorum { get; init; } = 1;

    /// <summary>From the threads of the largest node and the number of nodes.</summary>
    public required Func<int, int, Layout> LayoutFor { get; init; }

    /// <summary>Of one replica of a point, in any unit.</summary>
    public required Func<int, double> Cost { get; init; }

    /// <summary>Renewed at every <see cref="Tick"/>, and at the end.</summary>
    public Standing Standing { get; set; } = Earlier.Standing;

    /// <summary>
    /// Settled once all that was done is stored: with what this process's batches cost, as cancelled after a
    /// <see cref="Suspend"/>, or with the reason why the run could not go on.
    /// </summary>
    public TaskCompletionSource<LatticeStatistics> End { get; } =
        new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>
/// Advances the coordinator's clock. It has no other, so its deadlines can be tested without waiting.
/// </summary>
internal sealed record Tick(TimeSpan Passed);

/// <summary>Checkpoints every batch in flight, and ends the run so that it can be resumed.</summary>
internal sealed record Suspend;
