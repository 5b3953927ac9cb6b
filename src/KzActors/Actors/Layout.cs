using KzActors.Models;

namespace KzActors.Actors;

/// <summary>How a sweep's work is cut up on one node. It never changes a result.</summary>
/// <param name="Block">The shape of one site actor's block.</param>
/// <param name="Threads">How many threads one lattice spreads over.</param>
internal sealed record Layout(ImmutableArray<int> Block, int ReplicasPerBatch, int Threads, long BytesPerBatch)
{
    public static Layout Choose(Sweep sweep, int threads, int nodes = 1) => throw new NotImplementedException();
}
