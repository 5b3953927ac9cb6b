using MessagePack;

namespace KzActors.Cluster.Links;

/// <summary>A worker's first message, once it is a member of the cluster. Answered by <see cref="Welcome"/>.</summary>
[MessagePackObject]
internal sealed record Hello(
    [property: Key(0)] string Machine,
    [property: Key(1)] int Process,
    [property: Key(2)] int Threads,
    [property: Key(3)] long MemoryBytes);

[MessagePackObject]
internal sealed record Welcome([property: Key(0)] string Name);

/// <summary>Precedes a worker's first order for a lattice that it shares with this peer.</summary>
[MessagePackObject]
internal sealed record PeerIntroduced(
    [property: Key(0)] string Name,
    [property: Key(1)] int Id,
    [property: Key(2)] string Host,
    [property: Key(3)] int Port);

[MessagePackObject]
internal sealed record PeerGone([property: Key(0)] string Name);

/// <summary>A worker asks to go. Answered by <see cref="Farewell"/>, once its batches are checkpointed.</summary>
[MessagePackObject]
internal sealed record Leaving;

/// <summary>The coordinator needs this worker no more, and its process may end.</summary>
[MessagePackObject]
internal sealed record Farewell;

/// <summary>
/// What split lattices have sent between workers. A worker reports what is new whenever an attempt ends.
/// </summary>
/// <param name="Bytes">In frames, without the envelopes of Akka and TLS.</param>
[MessagePackObject]
internal sealed record Traffic(
    [property: Key(0)] long Parcels = 0,
    [property: Key(1)] long Frames = 0,
    [property: Key(2)] long Bytes = 0)
{
    public static Traffic operator +(Traffic a, Traffic b) =>
        new(a.Parcels + b.Parcels, a.Frames + b.Frames, a.Bytes + b.Bytes);
}
