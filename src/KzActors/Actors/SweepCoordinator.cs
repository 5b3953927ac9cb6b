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
    private static int _attempts;

    private readonly Campaign _campaign;
    private readonly Sweep _sweep;
    private readonly ILogger _log;
    private readonly BatchPlan _plan;
    private readonly Ledger _ledger;
    private readonly NodeTable _nodes;
    private readonly Dictionary<Attempt, Flight> _flights = [];
    private TimeSpan _now, _committed, _silenceAllowed = Patience.SilenceDeadline;
    private TimeSpan? _suspended;
    private Exception? _failure;
    private long _unstoredBytes;
    private bool _quorate, _ending;

    public SweepCoordinator(Campaign campaign, BatchPlan plan)
    {
        (_campaign, _plan, _sweep, _log) = (campaign, plan, campaign.Sweep, campaign.Log);
        _ledger = new Ledger(_sweep, plan, campaign.Earlier);
        _nodes = new NodeTable(_sweep, campaign.LayoutFor);
    }

    public static Props Props(Campaign campaign) =>
        Akka.Actor.Props.Create<SweepCoordinator>(
            campaign, new BatchPlan(campaign.Sweep, campaign.Earlier, campaign.Cost));

    protected override void PostStop()
    {
        _flights.Values.ToList().ForEach(End);
        _campaign.End.TrySetException(_failure ?? new IOException("The run's actor system was shut down."));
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
            _failure = cause;
            Context.Stop(Self);
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case IBatchNews news when _flights.TryGetValue(news.Attempt, out var flight):
                flight.Heard = _now;
                Hear(flight, news);
                break;
            case CheckpointFetched fetched when _flights.TryGetValue(fetched.Attempt, out var flight):
                _ledger.Rewind(fetched.Attempt.Batch, fetched.Checkpoint?.Fraction ?? 0);
                _log.Debug("Restoring {Batch} from {Fraction:P1}", Name(flight), fetched.Checkpoint?.Fraction ?? 0);
                flight.Start(fetched.Checkpoint, _now);
                break;
            case Kept kept:
                _unstoredBytes -= kept.Bytes;
                break;
            case Tick tick:
                _now += tick.Passed;
                KeepDeadlines();
                break;
            case NodeJoined joined when _nodes.Find(joined.Offer.Name) is null:
                _nodes.Add(new Node(joined.Offer, joined.Orders));
                joined.Orders.Tell(new LoadSweep(_campaign.Text));
                _log.Write(
                    joined.Offer.Name == NodeOffer.Local ? LogEventLevel.Debug : LogEventLevel.Information,
                    "Joined: {Node}, with {Threads} thread(s).", joined.Offer.Name, joined.Offer.Threads);
                break;
            case NodeLost lost when _nodes.Find(lost.Name) is { } node:
                _log.Warning("Lost {Node}: {Cause}.", lost.Name, lost.Cause);
                Remove(node);
                foreach (var flight in _flights.Values.Where(flight => flight.Nodes.Contains(node)).ToList())
                {
                    Retry(flight, $"{lost.Name} was lost", weight: 1);
                }

                break;
            case NodeLeaving leaving when _nodes.Find(leaving.Name) is { } node:
                _nodes.Drain(node, Sender);
                break;
            case NodeLeaving leaving:
                Sender.Tell(new NodeReleased(leaving.Name));
                break;
            case Suspend:
                _suspended ??= _now;
                break;
            case PoolFailed pool:
                _failure ??= new IOException(pool.Cause);
                _suspended ??= _now;
                break;
            case StoreFailed store:
                _failure = store.Cause;
                Context.Stop(Self);
                break;
            case Committed:
                if (_plan.IsEmpty)
                {
                    _campaign.End.SetResult(_ledger.Statistics);
                }
                else if (_failure is null)
                {
                    _campaign.End.SetCanceled();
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
                _ledger.Advance(batch, progress.Fraction);
                break;
            case BatchCheckpointed checkpoint:
                Keep(new KeepCheckpoint(batch, checkpoint.Fraction, checkpoint.State), checkpoint.State);
                _ledger.Secure(batch, checkpoint.Fraction);
                flight.Safe = _now;
                _log.Debug(
                    "Checkpoint of {Batch} at {Fraction:P1}, {Bytes} bytes",
                    Name(flight), checkpoint.Fraction, checkpoint.State.Length);

                // This is the one moment at which a batch can move for free, to spread over nodes that have joined
                // since.
                if (MustMove(flight) || flight.Nodes.Length < _nodes.Parts)
                {
                    PutBack(flight);
                }

                break;
            case BatchFinished finished:
                End(flight);
                Keep(new KeepResult(batch, finished.Result), finished.Result);
                _ledger.Finish(batch, finished.Statistics);
                _log.Debug(
                    "Finished {Batch} on {Node}: {Escapes} escapes from rate bounds, {Overshoots} leap overshoots",
                    Name(flight), flight.Nodes[0].Offer.Name, finished.Statistics.Escapes,
                    finished.Statistics.Overshoots);
                break;
            case BatchFaulted faulted:
                GiveUp(batch.Point, faulted.Cause, ofTheModel: true);
                break;
            case BatchCrashed { CheckpointUnreadable: true } crashed when flight.Generation is { } generation:
                _log.Warning(
                    "A checkpoint of {Batch} cannot be read; going back to the one before, or to the start: {Cause}",
                    Name(flight), crashed.Cause);
                _campaign.Store.Tell(new DiscardCheckpoint(batch, generation));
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
        if (_ending)
        {
            return;
        }

        foreach (var flight in _suspended is null && _nodes.NoneLeaving ? [] : _flights.Values.Where(MustMove).ToList())
        {
            flight.AskForCheckpoint();
            if (!flight.IsRunning || _now - _suspended > Patience.SuspendDeadline)
            {
                PutBack(flight);
            }
        }

        foreach (var node in _nodes.NoneLeaving ? [] : _nodes.Emptied())
        {
            node.Leaving.Tell(new NodeReleased(node.Offer.Name));
            Remove(node);
        }

        _quorate |= _nodes.Count >= _campaign.Quorum;
        while (_quorate && _suspended is null && _unstoredBytes < MostUnstoredBytes && !_plan.IsEmpty
            && _nodes.Reserve() is { } parts)
        {
            Launch(parts);
        }

        if (_flights.Count == 0 && _quorate && !_plan.IsEmpty && _nodes.Shortage is { } shortage)
        {
            (_failure, _suspended) = (new InsufficientMemoryException(shortage), _now);
        }

        if (_flights.Count == 0 && (_plan.IsEmpty || _suspended is not null))
        {
            _ending = true;
            _campaign.Store.Tell(new Commit(_campaign.Standing = _ledger.Standing(_now, 0), Last: true));
        }
    }

    private void Launch(Node[] parts)
    {
        var batch = _plan.Take(_nodes.Layout.ReplicasPerBatch, out bool begun);
        var flight = new Flight(new Attempt(batch, Interlocked.Increment(ref _attempts)), parts, _nodes.Layout);
        _flights.Add(flight.Attempt, flight);
        if (begun)
        {
            _campaign.Store.Tell(new FetchCheckpoint(flight.Attempt));
        }
        else
        {
            flight.Start(null, _now);
        }
    }

    private void KeepDeadlines()
    {
        foreach (var flight in _flights.Values.ToList())
        {
            if (_now - flight.Heard > (flight.IsRunning ? _silenceAllowed : Patience.StartDeadline))
            {
                _silenceAllowed *= flight.IsRunning ? 4 : 1;
                Retry(flight, flight.IsRunning ? "it has stopped advancing" : "it did not start", Patience.CrashWeight);
            }
            else if (_now - flight.Safe >= _sweep.CheckpointEvery && _unstoredBytes < MostUnstoredBytes)
            {
                flight.AskForCheckpoint();
            }
        }

        _campaign.Standing = _ledger.Standing(_now, _quorate ? _nodes.Count : 0);
        if (!_ending && _now - _committed >= CommitEvery)
        {
            _committed = _now;
            _campaign.Store.Tell(new Commit(_campaign.Standing));
        }
    }

    private void Retry(Flight flight, string cause, int weight)
    {
        // Giving up one batch ends the others of its point, which may be next in the caller's list.
        if (!_flights.ContainsKey(flight.Attempt))
        {
            return;
        }

        if (_ledger.SetBack(flight.Attempt.Batch, weight) >= Patience.MostSetbacks)
        {
            string verdict = $"{Name(flight)} failed at every try; the last time, {cause}";
            GiveUp(flight.Attempt.Batch.Point, verdict, ofTheModel: false);
            return;
        }

        _log.Warning("Trying {Batch} again: {Cause}", Name(flight), cause);
        PutBack(flight);
    }

    private void GiveUp(int point, string cause, bool ofTheModel)
    {
        _log.Debug("Stopped {Point}: {Cause}", Names.Of(_sweep, point), cause);
        _flights.Values.Where(flight => flight.Attempt.Batch.Point == point).ToList().ForEach(End);
        _plan.Drop(point);
        _ledger.WriteOff(point);
        _campaign.Store.Tell(new KeepFault(point, cause, ofTheModel));
    }

    private void Remove(Node node)
    {
        _nodes.Remove(node);
        if (_nodes.Count == 0 && _quorate && _suspended is null && !(_plan.IsEmpty && _flights.Count == 0))
        {
            _log.Warning("No workers are left. Waiting for one to join; nothing that was stored is lost.");
        }
    }

    private bool MustMove(Flight flight) =>
        _suspended is not null || flight.Nodes.Any(node => node.Leaving is not null);

    private void PutBack(Flight flight)
    {
        End(flight);
        _plan.Return(flight.Attempt.Batch);
    }

    private void End(Flight flight)
    {
        _flights.Remove(flight.Attempt);
        flight.End();
    }

    private void Keep(object message, byte[] bytes)
    {
        _unstoredBytes += bytes.Length;
        _campaign.Store.Tell(message);
    }

    private string Name(Flight flight) => Names.Of(_sweep, flight.Attempt.Batch);
}
