using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Actor.Internal;
using Akka.Dispatch;
using KzActors.Actors;
using KzActors.Cluster.Links;
using KzActors.Cluster.Transport;

namespace KzActors.Cluster;

/// <summary>
/// Gathers a worker's outgoing parcels, because a frame costs several times a site's turn. The gateway is called to
/// collect them once the turns already waiting on the sender's thread have run, so all that those send can share a
/// frame, and nothing waits for a timer. That thread then carries the frames all the way to the socket.
/// </summary>
internal sealed class Post(IActorRef gateway) : MinimalActorRef
{
    /// <summary>
    /// A parcel this large gains little by company, and its transfer had better overlap with the next turns.
    /// </summary>
    private const int Bulky = 16_000;

    private readonly ConcurrentDictionary<MessageDispatcher, Round> _rounds = [];

    /// <summary>One queue for all threads, which keeps an order ahead of the halos that it causes.</summary>
    public ConcurrentQueue<(Attempt Attempt, int ToPart, byte[] Bytes)> Waiting { get; } = [];

    public override ActorPath Path { get; } = gateway.Path / "post";

    public override IActorRefProvider Provider => ((IInternalActorRef)gateway).Provider;

    protected override void TellInternal(object message, IActorRef sender)
    {
        if (message is not Parcel parcel)
        {
            gateway.Tell(message, ActorRefs.NoSender);
            return;
        }

        byte[] bytes = Wire.Encode(parcel);
        Waiting.Enqueue((parcel.Attempt, parcel.ToPart, bytes));
        if (bytes.Length < Bulky && InternalCurrentActorCellKeeper.Current?.Dispatcher is { } dispatcher)
        {
            _rounds.GetOrAdd(dispatcher, static (dispatcher, post) => new Round(dispatcher, post), this).Begin();
        }
        else
        {
            CallGateway();
        }
    }

    private void CallGateway() =>
        NetworkExecutor.Lend((gateway, post: this), static state => state.gateway.Tell(state.post, ActorRefs.NoSender));

    /// <summary>Stands at the back of one dispatcher's queue.</summary>
    private sealed class Round(MessageDispatcher dispatcher, Post post) : IRunnable
    {
        private int _begun;

        public void Begin()
        {
            if (Interlocked.Exchange(ref _begun, 1) == 0)
            {
                dispatcher.Schedule(this);
            }
        }

        public void Run()
        {
            Interlocked.Exchange(ref _begun, 0);
            post.CallGateway();
        }

        public void Execute() => Run();
    }
}
