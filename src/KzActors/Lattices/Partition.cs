namespace KzActors.Lattices;

/// <summary>A lattice cut into blocks of one shape. The last block along an axis takes what is left.</summary>
internal sealed class Partition
{
    private readonly Lattice _grid;

    public Partition(Lattice lattice, ImmutableArray<int> shape)
    {
        Lattice = lattice;
        Shape = [.. shape.Zip(lattice.Size, Math.Min)];
        _grid = new([.. lattice.Size.Zip(Shape, (size, extent) => (size - 1) / extent + 1)], lattice.Periodic);
    }

    public Lattice Lattice { get; }

    public ImmutableArray<int> Shape { get; }

    public int Blocks => _grid.Sites;

    public int[] Origin(int block) => [.. Shape.Select((extent, axis) => extent * _grid.Coordinate(block, axis))];

    public int[] Extents(int block) =>
        [.. Origin(block).Select((from, axis) => Math.Min(Shape[axis], Lattice.Size[axis] - from))];

    /// <summary>Null at a closed boundary. A block that spans a periodic axis is its own neighbour.</summary>
    public int? Neighbour(int block, int face)
    {
        int axis = Lattice.AxisOf(face);
        return _grid.Neighbour(block, axis, Lattice.StepOf(face)) ?? (Lattice.Periodic ? block : null);
    }

    /// <summary>A total order of the blocks in which the black ones of a chequerboard come first.</summary>
    public (int Parity, int Block) Rank(int block) =>
        (Enumerable.Range(0, Shape.Length).Sum(axis => _grid.Coordinate(block, axis)) % 2, block);

    /// <summary>The block's cells in an array of the whole lattice.</summary>
    public Region CellsOf(int block, int lanes)
    {
        int[] strides = [.. Enumerable.Range(0, Shape.Length).Select(axis => Lattice.Stride(axis) * lanes)];
        int firstSite = Origin(block).Zip(strides, (from, stride) => from * stride).Sum();
        return new Region(firstSite, Extents(block), strides, lanes);
    }
}
