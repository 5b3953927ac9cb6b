using KzActors.Models;
using MessagePack;

namespace KzActors.Actors;

/// <summary>One try at a batch. Every message names it, so that the remains of an abandoned try are dropped.</summary>
[MessagePackObject]
internal readonly record struct Attempt([property: Key(0)] Batch Batch, [property: Key(1)] int Number);

/// <summary>What every node that takes part in an attempt needs to know.</summary>
/// <param name="Block">The shape of one site actor's block.</param>
/// <param name="Threads">How many of a node's threads the lattice may spread over.</param>
/// <param name="Parts">How many nodes share the lattice. Part 0 lives with the supervisor.</param>
internal sealed record LatticeJob(
    Point Point, Attempt Attempt, ImmutableArray<int> Block, int Threads = 1, int Parts = 1);

/// <summary>Asks a lattice supervisor for a <see cref="BatchCheckpointed"/> at its next epoch.</summary>
internal sealed record TakeCheckpoint
{
    public static readonly TakeCheckpoint Instance = new();
}

/// <summary>
/// Makes one site actor throw, to exercise recovery. The number is taken modulo the actors there are.
/// </summary>
internal sealed record CrashSite(int Site);

/// <summary>What a lattice supervisor tells its owner.</summary>
internal interface IBatchNews
{
    Attempt Attempt { get; }
}

/// <summary>Sent a few times a second at most, and only when the lattice has advanced.</summary>
/// <param name="Fraction">Of the time span. A batch that stops at freeze-out finishes before it reaches 1.</param>
[MessagePackObject]
internal sealed record BatchProgress(
    [property: Key(0)] Attempt Attempt, [property: Key(1)] double Fraction) : IBatchNews;

/// <param name="State">Versioned, and independent of block shape, threads and parts.</param>
[MessagePackObject]
internal sealed record BatchCheckpointed(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] double Fraction,
    [property: Key(2)] byte[] State) : IBatchNews;

/// <param name="Result">The batch's observables, as <c>BatchResult.ToBytes</c> writes them.</param>
[MessagePackObject]
internal sealed record BatchFinished(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] byte[] Result,
    [property: Key(2)] LatticeStatistics Statistics) : IBatchNews;

/// <summary>The model broke its own rules, with a negative rate for instance. Another try would do the same.</summary>
[MessagePackObject]
internal sealed record BatchFaulted([property: Key(0)] Attempt Attempt, [property: Key(1)] string Cause) : IBatchNews;

/// <summary>An actor of the lattice threw. The attempt is over; another can start from a checkpoint.</summary>
[MessagePackObject]
internal sealed record BatchCrashed(
    [property: Key(0)] Attempt Attempt,
    [property: Key(1)] string Cause,
    [property: Key(2)] bool CheckpointUnreadable = false) : IBatchNews;

/// <summary>A message between the parts of one lattice. <c>LatticeWire</c> turns it into bytes and back.</summary>
internal interface ILatticeMessage;

/// <summary>
/// Handed to the post for another node. The post must tell <paramref name="Body"/> to that part's actor (for part 0 the
/// supervisor) once and in order, or else have the attempt abandoned.
/// </summary>
internal sealed record Parcel(Attempt Attempt, int ToPart, ILatticeMessage Body);
