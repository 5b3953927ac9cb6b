using MessagePack;

namespace KzActors.Models;

/// <summary>Consecutive replicas of one point that share a lattice of site actors, one lane each.</summary>
[MessagePackObject]
internal readonly record struct Batch(
    [property: Key(0)] int Point,
    [property: Key(1)] int FirstReplica,
    [property: Key(2)] int Replicas);
