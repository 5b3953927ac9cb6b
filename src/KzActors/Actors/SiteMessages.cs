using Akka.Actor;
using KzActors.Stepping.Blocks;
using KzActors.Stepping.Planning;
using MessagePack;

namespace KzActors.Actors;

/// <summary>The first message to a site actor: where its halos go.</summary>
/// <param name="Neighbours">For each face. Null where there is none, or where it is on another node.</param>
internal sealed record Introductions(IActorRef?[] Neighbours);

/// <summary>The second message to a site actor.</summary>
/// <param name="State">From a checkpoint. Null for the model's initial state.</param>
[MessagePackObject]
internal sealed record StartBlock([property: Key(0)] int Block, [property: Key(1)] double[]? State) : ILatticeMessage;

[MessagePackObject]
internal sealed record Ordered([property: Key(0)] Order Order) : ILatticeMessage;

[MessagePackObject]
internal sealed record Reported([property: Key(0)] Report Report) : ILatticeMessage;

/// <summary>A halo for a block on another node. Within a node it travels bare.</summary>
internal sealed record Crossing(Halo Halo) : ILatticeMessage;

/// <summary>From a part to the supervisor: one of its site actors threw.</summary>
[MessagePackObject]
internal sealed record PartCrashed([property: Key(0)] string Cause) : ILatticeMessage;
