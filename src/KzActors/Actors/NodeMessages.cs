using MessagePack;

namespace KzActors.Actors;

/// <summary>What a node can take on.</summary>
/// <param name="Name">Unique in a run, and new whenever a worker joins again. It appears in the log.</param>
[MessagePackObject]
internal sealed record NodeOffer(
    [property: Key(0)] string Name,
    [property: Key(1)] int Threads,
    [property: Key(2)] long MemoryBytes)
{
    /// <summary>The name of the only node of a run in one process.</summary>
    public const string Local = "this process";

    public static NodeOffer OfThisProcess(string name, int threads) =>
        new(name, threads, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
}

/// <summary>
/// From the coordinator to a node's <see cref="BatchRunner"/>. Orders one way, and <see cref="IBatchNews"/> the other,
/// arrive once and in order for as long as the node has not been reported lost.
/// </summary>
internal interface INodeOrder;

/// <summary>Precedes all other orders of a sweep, and ends whatever the node was running.</summary>
/// <param name="Text">Self-contained, as <c>SweepWriter</c> writes it.</param>
[MessagePackObject]
internal sealed record LoadSweep([property: Key(0)] string Text) : INodeOrder;

/// <summary>
/// Starts one part of an attempt, and is answered by <see cref="AttemptStarted"/>. Part 0 is ordered last, once all the
/// others have answered.
/// </summary>
/// <param name="Nodes">The name of the node that holds each part.</param>
/// <param name="Checkpoint">Where to continue from. Only part 0 gets it.</param>
[MessagePackObject]
internal sealed record RunAttempt(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] int[] Block,
    [property: Key(2)] int Threads,
    [property: Key(3)] string[] Nodes,
    [property: Key(4)] int Part,
    [property: Key(5)] byte[]? Checkpoint) : INodeOrder;

/// <summary>Goes to the node of part 0, and is answered by <see cref="BatchCheckpointed"/> at the next epoch.</summary>
[MessagePackObject]
internal sealed record CheckpointAttempt([property: Key(0)] Attempt Attempt) : INodeOrder;

/// <summary>Stops the node's part of an attempt, if it still has one. There is no answer.</summary>
[MessagePackObject]
internal sealed record AbandonAttempt([property: Key(0)] Attempt Attempt) : INodeOrder;

[MessagePackObject]
internal sealed record AttemptStarted([property: Key(0)] Attempt Attempt, [property: Key(1)] int Part) : IBatchNews;

/// <summary>From a batch runner to its post, before the local part of a split lattice can send a parcel.</summary>
/// <param name="Nodes">The name of the node that holds each part.</param>
internal sealed record RouteOpened(Attempt Attempt, string[] Nodes);

/// <summary>From a batch runner to its post, once the local part of a split lattice has stopped.</summary>
internal sealed record RouteClosed(Attempt Attempt);

/// <summary>Follows <see cref="RouteOpened"/>, and names the actor that takes the bodies of incoming parcels.</summary>
internal sealed record PartPlaced(Attempt Attempt, Akka.Actor.IActorRef Actor);
