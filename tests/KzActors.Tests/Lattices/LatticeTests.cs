using KzActors.Lattices;

namespace KzActors.Tests.Lattices;

public class LatticeTests
{
    [Fact]
    public void Sites_within_two_steps_have_different_colours()
    {
        var sides = Enumerable.Range(1, 8);
        foreach (var lattice in sides.SelectMany(_ => sides, (x, y) => new Lattice([x, y, 5], Periodic: true)))
        {
            IEnumerable<int> Around(int site) => Enumerable.Range(0, 6)
                .Select(face => lattice.Neighbour(site, face / 2, Lattice.StepOf(face)) ?? site);
            for (int site = 0; site < lattice.Sites; site++)
            {
                var near = Around(site).SelectMany(Around).Concat(Around(site)).Where(other => other != site);
                Assert.InRange(lattice.Colour(site), 0, 124);
                Assert.DoesNotContain(lattice.Colour(site), near.Select(lattice.Colour));
            }
        }
    }

    [Fact]
    public void Blocks_of_any_shape_cover_the_lattice_once()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var lattice = new Lattice(
                [.. Enumerable.Range(0, 1 + trial % 3).Select(_ => random.Next(1, 7))], trial % 2 == 0);
            var partition = new Partition(lattice, [.. lattice.Size.Select(_ => random.Next(1, 8))]);
            List<int> covered = [];
            for (int block = 0; block < partition.Blocks; block++)
            {
                var (region, geometry) = (partition.CellsOf(block, 1), new BlockGeometry(partition, block, 3));
                int[] sites = [.. Enumerable.Range(0, region.Cells).Select(n => region[n])];
                var interior = Enumerable.Range(0, region.Cells)
                    .Select(n => geometry.SiteOf(geometry.Interior[3 * n + 2]));
                Assert.Equal(sites, interior);
                Assert.All(geometry.Ghosts, ghost => Assert.True(ghost.First >= 0 && ghost.End <= geometry.Length));
                covered.AddRange(sites);
            }

            Assert.Equal(Enumerable.Range(0, lattice.Sites), covered.Order());
        }
    }
}
