using Akka.Actor;

namespace KzActors.Actors;

/// <summary>The nodes that sweeps run on: this process alone, or a cluster. It outlives any one sweep.</summary>
internal interface INodePool : IAsyncDisposable
{
    /// <summary>Where the coordinator lives.</summary>
    ActorSystem System { get; }

    /// <summary>How many nodes must have joined before a sweep starts.</summary>
    int Quorum { get; }

    /// <summary>
    /// Tells <paramref name="coordinator"/> of every node now present with <see cref="NodeJoined"/>. From then on it
    /// alone gets the nodes' <see cref="IBatchNews"/> and every change of membership.
    /// </summary>
    void Attach(IActorRef coordinator);

    /// <summary>
    /// Says that no sweep is left, so that workers exit. Without it they wait for the run to be resumed.
    /// </summary>
    void Finish();
}

/// <param name="Orders">Takes each <see cref="INodeOrder"/> to the node's <see cref="BatchRunner"/>.</param>
internal sealed record NodeJoined(NodeOffer Offer, IActorRef Orders);

/// <summary>Every attempt with a part on the node is abandoned, and restored elsewhere. Repeats are harmless.</summary>
internal sealed record NodeLost(string Name, string Cause);

/// <summary>
/// The node wants to go. Its attempts are checkpointed and moved, and then the sender is told
/// <see cref="NodeReleased"/>.
/// </summary>
internal sealed record NodeLeaving(string Name);

internal sealed record NodeReleased(string Name);

/// <summary>No node will ever come, or come back. The run stops with this message, and can be resumed.</summary>
internal sealed record PoolFailed(string Cause);
