using KzActors.Models;

namespace KzActors.Actors;

/// <summary>A batch's result, to fold and keep. Answered by <see cref="Kept"/>.</summary>
internal sealed record KeepResult(Batch Batch, byte[] Result);

/// <summary>Answered by <see cref="Kept"/>.</summary>
internal sealed record KeepCheckpoint(Batch Batch, double Fraction, byte[] State);

/// <summary>These bytes no longer wait in the store's mailbox.</summary>
internal sealed record Kept(long Bytes);

/// <param name="OfTheModel">True if another try would fail too, so that a resumed run need not make one.</param>
internal sealed record KeepFault(int Point, string Cause, bool OfTheModel);

/// <summary>Answered by <see cref="CheckpointFetched"/>, with the newest checkpoint that is intact.</summary>
internal sealed record FetchCheckpoint(Attempt Attempt);

/// <param name="Checkpoint">Null if there is none, and the batch must start from the beginning.</param>
internal sealed record CheckpointFetched(Attempt Attempt, StoredCheckpoint? Checkpoint);

/// <param name="Generation">Counts up within a batch.</param>
internal sealed record StoredCheckpoint(long Generation, double Fraction, byte[] State);

internal sealed record DiscardCheckpoint(Batch Batch, long Generation);

/// <summary>Makes all that came before durable. The last one of a run is answered by <see cref="Committed"/>.</summary>
internal sealed record Commit(Standing Standing, bool Last = false);

internal sealed record Committed;

/// <summary>Nothing more can be stored. What was committed before is safe.</summary>
internal sealed record StoreFailed(Exception Cause);

/// <summary>What earlier processes left of a run.</summary>
/// <param name="Checkpointed">Batches in flight, with the fraction that their newest checkpoint has reached.</param>
/// <param name="Standing">As last recorded.</param>
internal sealed record EarlierWork(
    IReadOnlyList<Batch> Finished,
    IReadOnlyDictionary<Batch, double> Checkpointed,
    IReadOnlyDictionary<int, string> Faults,
    Standing Standing)
{
    public static readonly EarlierWork None =
        new([], new Dictionary<Batch, double>(), new Dictionary<int, string>(), new());
}

/// <summary>Where a run stands.</summary>
internal sealed record Standing
{
    /// <summary>Of the whole sweep, weighted by the estimated cost of each point.</summary>
    public double Fraction { get; init; }

    /// <summary>Replicas that are finished.</summary>
    public long Finished { get; init; }

    /// <summary>Progress of the unfinished batches, in replicas' worth.</summary>
    public double UnderWay { get; init; }

    /// <summary>Progress that was lost to faults and had to be made again, in replicas' worth.</summary>
    public double Redone { get; init; }

    /// <summary>Over all the processes that have worked on the run.</summary>
    public TimeSpan Elapsed { get; init; }

    public TimeSpan? Remaining { get; init; }

    public int Nodes { get; init; }
}
