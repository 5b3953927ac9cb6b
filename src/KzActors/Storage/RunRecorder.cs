using Akka.Actor;
using KzActors.Actors;
using KzActors.Observables;
using Serilog;

namespace KzActors.Storage;

/// <summary>
/// Folds results and writes the store for the coordinator, on a thread of its own so that nobody waits for the disk.
/// Results gather between commits, so a thousand short batches cost one transaction.
/// </summary>
internal sealed class RunRecorder(RunStore store, SweepResults results, ILogger log) : UntypedActor
{
    private const long MostGatheredBytes = 16 << 20;

    /// <summary>When there is nothing else to write, only one commit in this many touches the disk.</summary>
    private const int IdleCommits = 3;

    private readonly List<KeepResult> _gathered = [];
    private long _gatheredBytes;
    private int _skippedCommits;
    private bool _failed;

    public static Props Props(RunStore store, SweepResults results, ILogger log) =>
        Akka.Actor.Props.Create<RunRecorder>(store, results, log).WithDispatcher("kz.store-dispatcher");

    protected override void OnReceive(object message)
    {
        try
        {
            if (!_failed)
            {
                Handle(message);
            }
        }
        catch (Exception cause)
        {
            _failed = true;
            Sender.Tell(new StoreFailed(cause));
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case KeepResult finished:
                results.Add(BatchResult.FromBytes(finished.Result));
                _gathered.Add(finished);
                if ((_gatheredBytes += finished.Result.Length) > MostGatheredBytes)
                {
                    WriteResults();
                }

                Sender.Tell(new Kept(finished.Result.Length));
                break;
            case KeepCheckpoint checkpoint:
                // Results go first and apart: if the disk is filling up, they are what is worth the last of it.
                WriteResults();
                store.File.InTransaction(() => store.Write(checkpoint));
                Sender.Tell(new Kept(checkpoint.State.Length));
                break;
            case KeepFault fault:
                results.Fail(fault.Point, fault.Cause);
                store.File.InTransaction(() => store.Write(fault));
                break;
            case DiscardCheckpoint discard:
                store.Write(discard);
                break;
            case FetchCheckpoint fetch:
                Sender.Tell(new CheckpointFetched(fetch.Attempt, NewestIntact(fetch.Attempt.Batch)));
                break;
            case Commit commit when commit.Last || _gathered.Count > 0 || _skippedCommits++ % IdleCommits == 0:
                WriteResults(commit.Standing);
                if (commit.Last)
                {
                    Sender.Tell(new Committed());
                }

                break;
        }
    }

    private void WriteResults(Standing? standing = null)
    {
        if (_gathered.Count == 0 && standing is null)
        {
            return;
        }

        store.File.InTransaction(() =>
        {
            _gathered.ForEach(store.Write);
            if (standing is not null)
            {
                store.Write(standing);
            }
        });
        _gathered.Clear();
        _gatheredBytes = 0;
    }

    private StoredCheckpoint? NewestIntact(Models.Batch batch)
    {
        foreach (long generation in store.Generations(batch))
        {
            if (store.ReadCheckpoint(batch, generation) is { } intact)
            {
                return intact;
            }

            log.Warning(
                "A checkpoint of {Batch} is damaged; going back to the one before, or to the start.",
                Names.Of(results.Sweep, batch));
            store.Write(new DiscardCheckpoint(batch, generation));
        }

        return null;
    }
}
