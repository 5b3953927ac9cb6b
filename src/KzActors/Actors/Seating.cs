using KzActors.Lattices;

namespace KzActors.Actors;

/// <summary>Which node and thread each block of a lattice lives on: consecutive blocks stay together.</summary>
internal sealed class Seating(LatticeJob job)
{
    public LatticeJob Job { get; } = job;

    public Partition Partition { get; } = new(job.Point.Sweep.Lattice, job.Block);

    public int PartOf(int block) => (int)((long)block * Job.Parts / Partition.Blocks);

    /// <summary>Counted within the part.</summary>
    public int ThreadOf(int block) => Seat(block) % Job.Threads;

    public IEnumerable<int> BlocksOf(int part) =>
        Enumerable.Range(0, Partition.Blocks).Where(block => PartOf(block) == part);

    /// <summary>
    /// Neighbours on one thread take turns, so that each acts on fresh promises. Neighbours on different threads both
    /// speak first, so that they work at the same time.
    /// </summary>
    public int LeadingFaces(int block) => Enumerable.Range(0, Partition.Lattice.Faces)
        .Where(face => Partition.Neighbour(block, face) is { } other
            && (Seat(other) != Seat(block) || Partition.Rank(block).CompareTo(Partition.Rank(other)) <= 0))
        .Sum(face => 1 << face);

    private int Seat(int block) => (int)((long)block * Job.Parts * Job.Threads / Partition.Blocks);
}
