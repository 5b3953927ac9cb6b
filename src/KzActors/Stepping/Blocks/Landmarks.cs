using KzActors.Lattices;

namespace KzActors.Stepping.Blocks;

/// <summary>Fills the rows that say where each cell is. They never change.</summary>
internal static class Landmarks
{
    public static void Fill(Cells cells)
    {
        var (geometry, kinetics) = (cells.Geometry, cells.Engine.Kinetics);
        var lattice = geometry.Lattice;
        int[] axes = [.. Enumerable.Range(0, lattice.Faces).Select(lattice.AxisOf)];
        for (int n = 0; n < geometry.Interior.Cells / geometry.Lanes; n++)
        {
            int site = geometry.Site(n), cell = geometry.Interior[n * geometry.Lanes];
            long place = BitConverter.DoubleToInt64Bits(1) | (long)lattice.Colour(site) << Rows.ColourShift;
            Locate(cell, site);
            bool placesDiffer = !lattice.Periodic || kinetics.Fields > kinetics.StateFields;
            for (int face = 0; face < axes.Length && placesDiffer; face++)
            {
                if (lattice.Neighbour(site, axes[face], Lattice.StepOf(face)) is { } neighbour)
                {
                    Locate(cell + geometry.Offsets[face], neighbour);
                }
                else
                {
                    place |= 1L << face;
                }
            }

            cells[cells.Rows.Place].Slice(cell, geometry.Lanes).Fill(BitConverter.Int64BitsToDouble(place));
        }

        void Locate(int cell, int site)
        {
            for (int field = kinetics.StateFields; field < kinetics.Fields; field++)
            {
                var coordinate = lattice.Coordinate(site, field - kinetics.StateFields);
                cells[Rows.Field(field)].Slice(cell, geometry.Lanes).Fill(coordinate);
            }
        }
    }
}
