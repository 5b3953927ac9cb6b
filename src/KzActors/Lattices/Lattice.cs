namespace KzActors.Lattices;

/// <summary>A box of sites in one to three dimensions. Sites are numbered with x varying fastest.</summary>
internal sealed record Lattice(ImmutableArray<int> Size, bool Periodic)
{
    public int Dimensions => Size.Length;

    public int Sites { get; } = Size.Aggregate(1, (sites, extent) => checked(sites * extent));

    public int Stride(int axis) => axis == 0 ? 1 : Size[axis - 1] * Stride(axis - 1);

    public int Coordinate(int site, int axis) => site / Stride(axis) % Size[axis];

    /// <summary>
    /// The site one <paramref name="step"/> (±1) along an axis, or null at a closed boundary. An axis of one site has no
    /// neighbours; on a periodic axis of two, the other site is the neighbour in both directions.
    /// </summary>
    public int? Neighbour(int site, int axis, int step)
    {
        int extent = Size[axis], from = Coordinate(site, axis), to = from + step;
        if (extent == 1 || (!Periodic && (to < 0 || to == extent)))
        {
            return null;
        }

        return site + ((to + extent) % extent - from) * Stride(axis);
    }
}
