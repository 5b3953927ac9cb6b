using Akka.Actor;
using Akka.Cluster;
using KzActors.Actors;
using KzActors.Cluster.Links;

namespace KzActors.Cluster;

/// <summary>A member of the cluster, as the coordinator's gateway knows it.</summary>
internal sealed class RemoteWorker(UniqueAddress member, IActorRef gateway, LinkSettings settings)
    : Peer(member.Uid, gateway, settings)
{
    public Address Address => member.Address;

    /// <summary>Null until it has said <see cref="Hello"/>.</summary>
    public NodeJoined? Node { get; set; }

    public string Name => Node!.Offer.Name;

    /// <summary>Some member of the cluster misses its heartbeats.</summary>
    public bool Unreachable { get; set; }

    public bool Leaving { get; set; }

    /// <summary>The workers that have been introduced to it.</summary>
    public HashSet<RemoteWorker> Knows { get; } = [];

    protected override void Transmit(Segment segment) =>
        Gateway.Tell(new Frame(Frame.Coordinator, Id, FrameMarks.None, segment), ActorRefs.NoSender);
}
