using KzActors.Models;

namespace KzActors.Observables;

internal sealed class BatchObserver(Point point, Batch batch)
{
    public static BatchObserver Restore(Point point, Batch batch, byte[] bytes) => throw new NotImplementedException();

    public void Observe(Snapshot snapshot) => throw new NotImplementedException($"{point}{batch}");

    public bool IsFinished(int lane) => throw new NotImplementedException();

    public byte[] Save() => throw new NotImplementedException();

    public BatchResult Result() => throw new NotImplementedException();
}
