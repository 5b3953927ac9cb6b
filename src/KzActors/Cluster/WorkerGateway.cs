using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using KzActors.Actors;
using KzActors.Cluster.Links;
using KzActors.Cluster.Transport;

namespace KzActors.Cluster;

/// <summary>How a worker's membership ended.</summary>
/// <param name="Trouble">A clause that says why it must join again, or null if the coordinator let it go.</param>
internal sealed record Parting(string? Trouble);

/// <summary>
/// A worker's one membership of a cluster. It joins, owns the batch runner, and is that runner's uplink and post. On any
/// doubt it ends, and the worker joins again with a new actor system: a worker holds nothing that is worth saving.
/// </summary>
internal sealed class WorkerGateway(WorkerSettings worker, TaskCompletionSource<Parting> parted) : Gateway<Neighbour>
{
    private readonly Address seed = SocketTransport.CoordinatorOf(Context.System);
    private readonly Dictionary<string, Neighbour> named = [];
    private readonly Routes routes = new();
    private IActorRef runner = ActorRefs.Nobody;
    private Neighbour? coordinator;
    private Interference? interference;
    private (long Parcels, long Frames, long Bytes) sent;
    private int ticksJoining;

    private int Id => Membership.SelfUniqueAddress.Uid;

    public static IActorRef Start(ActorSystem system, WorkerSettings worker, TaskCompletionSource<Parting> parted) =>
        ClusterSystems.StartGateway(system, Props.Create<WorkerGateway>(worker, parted));

    protected override void PreStart()
    {
        base.PreStart();
        Context.System.EventStream.Subscribe(Self, typeof(DisassociatedEvent));
        Membership.Join(seed);
        runner = Context.ActorOf(worker.Runner(Self, new Post(Self)), "runner");
    }

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(failure =>
    {
        Failed(failure);
        return Directive.Stop;
    });

    protected override void Handle(object message)
    {
        switch (message)
        {
            case Frame frame when interference is null:
                Arrived(frame);
                break;
            case Frame frame:
                ArriveBadly(frame);
                break;
            case Post post:
                Collect(post);
                break;
            case IBatchNews news:
                Report(news);
                break;
            case RouteOpened opened:
                routes.Open(opened);
                break;
            case PartPlaced placed:
                routes.Place(placed);
                break;
            case RouteClosed closed:
                routes.Close(closed.Attempt);
                ReportTraffic();
                break;
            case Leaving when coordinator is null:
                Part(null);
                break;
            case Leaving:
                Send(coordinator, message);
                break;
            case CrashSite:
                runner.Tell(message);
                break;
            case Interfere order:
                interference = new Interference(order, Settings);
                break;
            case ClusterEvent.IMemberEvent change when change.Member.UniqueAddress == Membership.SelfUniqueAddress:
                Became(change.Member.Status);
                break;
            case DisassociatedEvent closed when closed.RemoteAddress.Equals(seed):
                Part("the connection closed");
                break;
        }
    }

    protected override void Received(Neighbour peer, object message, int bytes)
    {
        switch (message)
        {
            case Parcel parcel:
                routes.Deliver(parcel);
                break;
            case INodeOrder when peer == coordinator:
                runner.Tell(message);
                break;
            case PeerIntroduced other when peer == coordinator:
                named[other.Name] = Meet(other.Id, GatewayAt(seed.WithHost(other.Host).WithPort(other.Port)));
                break;
            case PeerGone gone when peer == coordinator && named.Remove(gone.Name, out var other):
                Peers.Remove(other.Id);
                break;
            case Welcome welcome when peer == coordinator:
                worker.Log.Information("Joined {Address} as {Name}.", $"{worker.Coordinator}", welcome.Name);
                worker.Joined?.Invoke();
                break;
            case Farewell when peer == coordinator:
                Part(null);
                break;
            default:
                throw new InvalidDataException($"a {message.GetType().Name} is out of place");
        }
    }

    protected override void Garbled(Neighbour peer, string cause) => Part(cause);

    protected override void Ticked()
    {
        foreach (var peer in named.Values)
        {
            peer.Tick();
        }

        interference?.Tick();
        interference = interference?.IsOver == false ? interference : null;

        // The cluster's own word that the coordinator is unreachable may be only another worker's opinion.
        if ((coordinator?.Link.Silence ?? ++ticksJoining / 2) >= Settings.LostAfter)
        {
            Part("it fell silent");
        }
    }

    protected override void Failed(Exception failure)
    {
        worker.Log.Debug(failure, "The gateway failed");
        Part($"this worker failed ({failure.Message})");
    }

    private void Collect(Post post)
    {
        // No more than are there now, or busy site threads could keep the gateway from ever flushing.
        for (int left = post.Waiting.Count; left > 0 && post.Waiting.TryDequeue(out var parcel); left--)
        {
            if (routes.NodeOf(parcel.Attempt, parcel.ToPart) is { } name && named.TryGetValue(name, out var peer))
            {
                sent.Parcels++;
                SendEncoded(peer, parcel.Bytes);
            }
        }
    }

    private void Became(MemberStatus status)
    {
        if (status is MemberStatus.Down or MemberStatus.Removed)
        {
            Part("it gave this worker up");
        }
        else if (coordinator is null)
        {
            var offer = NodeOffer.OfThisProcess(Environment.MachineName, worker.Threads);
            coordinator = Meet(Frame.Coordinator, GatewayAt(seed));
            long memory = offer.MemoryBytes / worker.Sharing;
            Send(coordinator, new Hello(offer.Name, Environment.ProcessId, offer.Threads, memory));
        }
    }

    private Neighbour Meet(int id, IActorRef gateway) =>
        Peers[id] = new Neighbour(Id, id, gateway, coordinator?.Gateway ?? gateway, Settings, Transmit);

    private void Transmit(IActorRef via, Frame frame)
    {
        if (frame.To != Frame.Coordinator && !frame.Segment.Data.IsEmpty)
        {
            sent = (sent.Parcels, sent.Frames + 1, sent.Bytes + frame.Segment.Data.Length);
        }

        if (interference is null)
        {
            via.Tell(frame, ActorRefs.NoSender);
        }
        else
        {
            TransmitBadly(via, frame);
        }
    }

    // These two stand apart so that an undisturbed frame allocates no closure.
    private void TransmitBadly(IActorRef via, Frame frame) =>
        interference!.Meddle(() => via.Tell(frame, ActorRefs.NoSender));

    private void ArriveBadly(Frame frame) => interference!.Meddle(() => Arrived(frame));

    private void Arrived(Frame frame)
    {
        if (frame.To != Id)
        {
            return;
        }

        if (frame is { From: Frame.Coordinator, Marks: FrameMarks.Dismissed })
        {
            Part("it gave this worker up");
        }
        else if (Peers.TryGetValue(frame.From, out var peer))
        {
            peer.Note(frame.Marks);
            Accept(peer, frame.Segment);
        }
    }

    private void Report(IBatchNews news)
    {
        if (news is BatchFinished)
        {
            ReportTraffic();
        }

        Send(coordinator!, news);
    }

    private void ReportTraffic()
    {
        if (sent != default)
        {
            Send(coordinator!, new Traffic(sent.Parcels, sent.Frames, sent.Bytes));
            sent = default;
        }
    }

    private void Part(string? trouble)
    {
        parted.TrySetResult(new Parting(trouble));
        Context.Stop(Self);
    }
}
