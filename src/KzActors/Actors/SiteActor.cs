using Akka.Actor;
using KzActors.Stepping;
using KzActors.Stepping.Blocks;

namespace KzActors.Actors;

/// <summary>
/// One site, or one block of sites, for a batch of replicas. It takes orders from its parent, trades halos with its
/// neighbours until the order is done, and reports.
/// </summary>
/// <param name="post">Carries halos to other nodes.</param>
internal sealed class SiteActor(Seating seating, int index, IActorRef post) : UntypedActor
{
    private static readonly object Continue = new();

    private IActorRef?[] _neighbours = [];
    private Block _block = null!;
    private TurnTimer _timer;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Halo halo:
                _block.Accept(halo);
                break;
            case Ordered ordered:
                _block.Begin(ordered.Order);
                _timer.BeginOrder();
                break;
            case Introductions introductions:
                _neighbours = introductions.Neighbours;
                var job = seating.Job;
                var (engine, replicas) = (Engine.For(job.Point), job.Attempt.Batch.Replicas);
                _block = new Block(engine, seating.Partition, index, replicas, seating.LeadingFaces(index), Send);
                break;
            case StartBlock { State: { } state }:
                _block.Import(state);
                break;
            case StartBlock:
                _block.Initialise(seating.Job.Attempt.Batch);
                break;
            case CrashSite:
                throw new InvalidOperationException($"site actor {index} was told to crash");
        }

        if (_block.CanAdvance)
        {
            Advance();
        }
    }

    private void Advance()
    {
        var report = _timer.Time(_block);
        if (report is not null)
        {
            var effort = _block.Effort with { BusySeconds = _timer.Busy, WaitingSeconds = _timer.Waiting };
            Context.Parent.Tell(new Reported(report with { Effort = effort }), ActorRefs.NoSender);
        }
        else if (_block.CanAdvance)
        {
            Self.Tell(Continue, ActorRefs.NoSender);
        }
    }

    private void Send(Halo halo)
    {
        if (_neighbours[Lattices.Lattice.Opposite(halo.Face)] is { } neighbour)
        {
            neighbour.Tell(halo, ActorRefs.NoSender);
        }
        else
        {
            var parcel = new Parcel(seating.Job.Attempt, seating.PartOf(halo.Block), new Crossing(halo));
            post.Tell(parcel, ActorRefs.NoSender);
        }
    }
}
