using KzActors.Models;

namespace KzActors.Observables;

internal sealed record BatchResult(Batch Batch)
{
    public static BatchResult FromBytes(byte[] bytes) => throw new NotImplementedException();

    public byte[] ToBytes() => throw new NotImplementedException();
}
