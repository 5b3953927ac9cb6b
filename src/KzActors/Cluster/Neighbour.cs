using Akka.Actor;
using KzActors.Cluster.Links;

namespace KzActors.Cluster;

/// <summary>
/// The coordinator or another worker, as a worker's gateway knows it. Frames for another worker go straight there while
/// both ends hear each other, and otherwise through the coordinator. The link above repairs whatever a change of way loses,
/// so it can only end with one of the two workers.
/// </summary>
/// <param name="transmit">Sends a frame to a gateway.</param>
internal sealed class Neighbour(
    int self, int id, IActorRef gateway, IActorRef coordinator, LinkSettings settings, Action<IActorRef, Frame> transmit)
    : Peer(id, gateway, settings)
{
    // In ticks: since a frame came directly, and since the peer last said that ours do.
    private int sinceHeard = settings.RelayAfter;
    private int sinceConfirmed = settings.RelayAfter;
    private int sinceProbed = settings.KeepAlive;

    private bool Direct => Id == Frame.Coordinator || sinceConfirmed < Settings.RelayAfter;

    private FrameMarks Marks => sinceHeard < Settings.RelayAfter ? FrameMarks.HearsDirectly : FrameMarks.None;

    public void Note(FrameMarks marks)
    {
        sinceHeard = marks.HasFlag(FrameMarks.Relayed) ? sinceHeard : 0;
        sinceConfirmed = marks.HasFlag(FrameMarks.HearsDirectly) ? 0 : sinceConfirmed;
    }

    public void Tick()
    {
        sinceHeard = Math.Min(sinceHeard + 1, Settings.RelayAfter);
        sinceConfirmed = Math.Min(sinceConfirmed + 1, Settings.RelayAfter);
        if (!Direct && ++sinceProbed >= Settings.KeepAlive)
        {
            sinceProbed = 0;
            transmit(Gateway, new Frame(self, Id, Marks, default));
        }
    }

    protected override void Transmit(Segment segment) =>
        transmit(Direct ? Gateway : coordinator, new Frame(self, Id, Marks, segment));
}
