using Akka.Actor;

namespace KzActors.Actors;

internal static class LatticeSupervisor
{
    public static Props Props(LatticeJob job, byte[]? checkpoint, IActorRef owner, IActorRef? post = null) => throw new NotImplementedException();
}

internal static class LatticePart
{
    public static Props Props(LatticeJob job, int part, IActorRef post) => throw new NotImplementedException();
}

internal static class LatticeWire
{
    public static byte[] Encode(ILatticeMessage message) => throw new NotImplementedException();

    public static ILatticeMessage Decode(ReadOnlyMemory<byte> bytes) => throw new NotImplementedException();
}
