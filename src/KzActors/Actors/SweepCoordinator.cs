using Akka.Actor;
using KzActors.Models;
using Serilog;
using Serilog.Events;

namespace KzActors.Actors;

/// <summary>
/// Runs one sweep on whatever nodes there are: places batches, asks for checkpoints, restores what fails, and hands
/// results to the store. News of an attempt that is no longer in flight is dropped.
/// </summary>
internal sealed class SweepCoordinator : UntypedActor
{
    private static readonly TimeSpan CommitEvery = TimeSpan.FromSeconds(1);

    /// <summary>
    /// Beyond this, batches and checkpoints wait for the disk, since mailboxes have no limit of their own.
    /// </summary>
    private const long MostUnstoredBytes = 256 << 20;

    /// <summary>
    /// Shared by a process's sweeps, whose nodes are the same: late news of one cannot pass for the next's.
    /// </summary>
    private static int attempts;

    private readonly Campaign campaign;
    private readonly Sweep sweep;
    private readonly ILogger log;
    private readonly BatchPlan plan;
    private readonly Ledger ledger;
    private readonly NodeTable nodes;
    private readonly Dictionary<Attempt, Flight> flights = [];
    private TimeSpan now, committed, silenceAllowed = Patience.SilenceDeadline;
    private TimeSpan? suspended;
    private Exception? failure;
    private long unstoredBytes;
    private bool quorate, ending;

    public SweepCoordinator(Campaign campaign, BatchPlan plan)
    {
        (this.campaign, this.plan, sweep, log) = (campaign, plan, campaign.Sweep, campaign.Log);
        ledger = new Ledger(sweep, plan, campaign.Earlier);
        nodes = new NodeTable(sweep, campaign.LayoutFor);
    }

    public static Props Props(Campaign campaign) =>
        Akka.Actor.Props.Create<SweepCoordinator>(
            campaign, new BatchPlan(campaign.Sweep, campaign.Earlier, campaign.Cost));

    protected override void PostStop()
    {
        flights.Values.ToList().ForEach(End);
        campaign.End.TrySetException(failure ?? new IOException("The run's actor system was shut down."));
    }

    protected override void OnReceive(object message)
    {
        try
        {
            Handle(message);
            Proceed();
        }
        catch (Exception cause)
        {
            failure = cause;
            Context.Stop(Self);
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case IBatchNews news when flights.TryGetValue(news.Attempt, out var flight):
                flight.Heard = now;
                Hear(flight, news);
                break;
            case CheckpointFetched fetched when flights.TryGetValue(fetched.Attempt, out var flight):
                ledger.Rewind(fetched.Attempt.Batch, fetched.Checkpoint?.Fraction ?? 0);
                log.Debug("Restoring {Batch} from {Fraction:P1}", Name(flight), fetched.Checkpoint?.Fraction ?? 0);
                flight.Start(fetched.Checkpoint, now);
                break;
            case Kept kept:
                unstoredBytes -= kept.Bytes;
                break;
            case Tick tick:
                now += tick.Passed;
                KeepDeadlines();
                break;
            case NodeJoined joined when nodes.Find(joined.Offer.Name) is null:
                nodes.Add(new Node(joined.Offer, joined.Orders));
                joined.Orders.Tell(new LoadSweep(campaign.Text));
                log.Write(
                    joined.Offer.Name == NodeOffer.Local ? LogEventLevel.Debug : LogEventLevel.Information,
                    "Joined: {Node}, with {Threads} thread(s).", joined.Offer.Name, joined.Offer.Threads);
                break;
            case NodeLost lost when nodes.Find(lost.Name) is { } node:
                log.Warning("Lost {Node}: {Cause}.", lost.Name, lost.Cause);
                Remove(node);
                foreach (var flight in flights.Values.Where(flight => flight.Nodes.Contains(node)).ToList())
                {
                    Retry(flight, $"{lost.Name} was lost", weight: 1);
                }

                break;
            case NodeLeaving leaving when nodes.Find(leaving.Name) is { } node:
                nodes.Drain(node, Sender);
                break;
            case NodeLeaving leaving:
                Sender.Tell(new NodeReleased(leaving.Name));
                break;
            case Suspend:
                suspended ??= now;
                break;
            case PoolFailed pool:
                failure ??= new IOException(pool.Cause);
                suspended ??= now;
                break;
            case StoreFailed store:
                failure = store.Cause;
                Context.Stop(Self);
                break;
            case Committed:
                if (plan.IsEmpty)
                {
                    campaign.End.SetResult(ledger.Statistics);
                }
                else if (failure is null)
                {
                    campaign.End.SetCanceled();
                }

                Context.Stop(Self);
                break;
        }
    }

    private void Hear(Flight flight, IBatchNews news)
    {
        var batch = flight.Attempt.Batch;
        switch (news)
        {
            case AttemptStarted started:
                flight.Started(started.Part);
                break;
            case BatchProgress progress:
                ledger.Advance(batch, progress.Fraction);
                break;
            case BatchCheckpointed checkpoint:
                Keep(new KeepCheckpoint(batch, checkpoint.Fraction, checkpoint.State), checkpoint.State);
                ledger.Secure(batch, checkpoint.Fraction);
                flight.Safe = now;
                log.Debug(
                    "Checkpoint of {Batch} at {Fraction:P1}, {Bytes} bytes",
                    Name(flight), checkpoint.Fraction, checkpoint.State.Length);

                // This is the one moment at which a batch can move for free, to spread over nodes that have joined since.
                if (MustMove(flight) || flight.Nodes.Length < nodes.Parts)
                {
                    PutBack(flight);
                }

                break;
            case BatchFinished finished:
                End(flight);
                Keep(new KeepResult(batch, finished.Result), finished.Result);
                ledger.Finish(batch, finished.Statistics);
                log.Debug(
                    "Finished {Batch} on {Node}: {Escapes} escapes from rate bounds, {Overshoots} leap overshoots",
                    Name(flight), flight.Nodes[0].Offer.Name, finished.Statistics.Escapes,
                    finished.Statistics.Overshoots);
                break;
            case BatchFaulted faulted:
                GiveUp(batch.Point, faulted.Cause, ofTheModel: true);
                break;
            case BatchCrashed { CheckpointUnreadable: true } crashed when flight.Generation is { } generation:
                log.Warning(
                    "A checkpoint of {Batch} cannot be read; going back to the one before, or to the start: {Cause}",
                    Name(flight), crashed.Cause);
                campaign.Store.Tell(new DiscardCheckpoint(batch, generation));
                PutBack(flight);
                break;
            case BatchCrashed crashed:
                Retry(flight, crashed.Cause, Patience.CrashWeight);
                break;
        }
    }

    /// <summary>Does whatever the last message has made possible.</summary>
    private void Proceed()
    {
        if (ending)
        {
            return;
        }

        foreach (var flight in suspended is null && nodes.NoneLeaving ? [] : flights.Values.Where(MustMove).ToList())
        {
            flight.AskForCheckpoint();
            if (!flight.IsRunning || now - suspended > Patience.SuspendDeadline)
            {
                PutBack(flight);
            }
        }

        foreach (var node in nodes.NoneLeaving ? [] : nodes.Emptied())
        {
            node.Leaving.Tell(new NodeReleased(node.Offer.Name));
            Remove(node);
        }

        quorate |= nodes.Count >= campaign.Quorum;
        while (quorate && suspended is null && unstoredBytes < MostUnstoredBytes && !plan.IsEmpty
            && nodes.Reserve() is { } parts)
        {
            Launch(parts);
        }

        if (flights.Count == 0 && quorate && !plan.IsEmpty && nodes.Shortage is { } shortage)
        {
            (failure, suspended) = (new InsufficientMemoryException(shortage), now);
        }

        if (flights.Count == 0 && (plan.IsEmpty || suspended is not null))
        {
            ending = true;
            campaign.Store.Tell(new Commit(campaign.Standing = ledger.Standing(now, 0), Last: true));
        }
    }

    private void Launch(Node[] parts)
    {
        var batch = plan.Take(nodes.Layout.ReplicasPerBatch, out bool begun);
        var flight = new Flight(new Attempt(batch, Interlocked.Increment(ref attempts)), parts, nodes.Layout);
        flights.Add(flight.Attempt, flight);
        if (begun)
        {
            campaign.Store.Tell(new FetchCheckpoint(flight.Attempt));
        }
        else
        {
            flight.Start(null, now);
        }
    }

    private void KeepDeadlines()
    {
        foreach (var flight in flights.Values.ToList())
        {
            if (now - flight.Heard > (flight.IsRunning ? silenceAllowed : Patience.StartDeadline))
            {
                silenceAllowed *= flight.IsRunning ? 4 : 1;
                Retry(flight, flight.IsRunning ? "it has stopped advancing" : "it did not start", Patience.CrashWeight);
            }
            else if (now - flight.Safe >= sweep.CheckpointEvery && unstoredBytes < MostUnstoredBytes)
            {
                flight.AskForCheckpoint();
            }
        }

        campaign.Standing = ledger.Standing(now, quorate ? nodes.Count : 0);
        if (!ending && now - committed >= CommitEvery)
        {
            committed = now;
            campaign.Store.Tell(new Commit(campaign.Standing));
        }
    }

    private void Retry(Flight flight, string cause, int weight)
    {
        // Giving up one batch ends the others of its point, which may be next in the caller's list.
        if (!flights.ContainsKey(flight.Attempt))
        {
            return;
        }

        if (ledger.SetBack(flight.Attempt.Batch, weight) >= Patience.MostSetbacks)
        {
            string verdict = $"{Name(flight)} failed at every try; the last time, {cause}";
            GiveUp(flight.Attempt.Batch.Point, verdict, ofTheModel: false);
            return;
        }

        log.Warning("Trying {Batch} again: {Cause}", Name(flight), cause);
        PutBack(flight);
    }

    private void GiveUp(int point, string cause, bool ofTheModel)
    {
        log.Debug("Stopped {Point}: {Cause}", Names.Of(sweep, point), cause);
        flights.Values.Where(flight => flight.Attempt.Batch.Point == point).ToList().ForEach(End);
        plan.Drop(point);
        ledger.WriteOff(point);
        campaign.Store.Tell(new KeepFault(point, cause, ofTheModel));
    }

    private void Remove(Node node)
    {
        nodes.Remove(node);
        if (nodes.Count == 0 && quorate && suspended is null && !(plan.IsEmpty && flights.Count == 0))
        {
            log.Warning("No workers are left. Waiting for one to join; nothing that was stored is lost.");
        }
    }

    private bool MustMove(Flight flight) => suspended is not null || flight.Nodes.Any(node => node.Leaving is not null);

    private void PutBack(Flight flight)
    {
        End(flight);
        plan.Return(flight.Attempt.Batch);
    }

    private void End(Flight flight)
    {
        flights.Remove(flight.Attempt);
        flight.End();
    }

    private void Keep(object message, byte[] bytes)
    {
        unstoredBytes += bytes.Length;
        campaign.Store.Tell(message);
    }

    private string Name(Flight flight) => Names.Of(sweep, flight.Attempt.Batch);
}
