using KzActors.Lattices;
using KzActors.Observables;

namespace KzActors.Tests.Observables;

/// <summary>The vector loops against plain ones that know nothing of lanes or vectors.</summary>
public class SiteReductionTests
{
    [Fact]
    public void Walls_are_the_sign_changes_along_every_line()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 600; trial++)
        {
            var (lattice, lanes, phi) = RandomBatch(random);
            double threshold = random.Next(3) * 0.2;
            var walls = new double[lanes];
            new WallCounter(lattice, lanes).Count(phi, threshold, walls);
            Assert.Equal(
                Enumerable.Range(0, lanes).Select(lane => Walls(lattice, Lane(phi, lanes, lane), threshold)), walls);
        }
    }

    [Fact]
    public void A_site_mean_has_the_same_bits_in_any_lane_of_any_batch()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 300; trial++)
        {
            var (lattice, lanes, phi) = RandomBatch(random);
            double[] values = [.. phi.Select(x => double.IsNaN(x) ? 0 : x)], means = new double[lanes];
            var reducer = new SiteMeans(lattice.Sites, lanes);
            reducer.OfValues(values, means);
            Assert.Equal(Enumerable.Range(0, lanes).Select(lane => Mean(Lane(values, lanes, lane))), means);
            reducer.OfSquares(phi, means);
            double[] squares = [.. values.Select(x => x * x)];
            Assert.Equal(Enumerable.Range(0, lanes).Select(lane => Mean(Lane(squares, lanes, lane))), means);
        }

        static double Mean(double[] sites) =>
            sites.Index().GroupBy(site => site.Index % 8, site => site.Item).Sum(strand => strand.Sum()) / sites.Length;
    }

    [Theory]
    [InlineData(new[] { 200 }, true, 200)]
    [InlineData(new[] { 200 }, false, 199)]
    [InlineData(new[] { 1 }, true, 0)]
    [InlineData(new[] { 2 }, true, 2)]
    [InlineData(new[] { 4, 1, 3 }, true, 24)]
    [InlineData(new[] { 4, 3 }, false, 17)]
    public void Bonds_are_the_pairs_of_neighbours(int[] size, bool periodic, int bonds) =>
        Assert.Equal(bonds, WallCounter.Bonds(new Lattice([.. size], periodic)));

    internal static double Walls(Lattice lattice, double[] phi, double threshold)
    {
        int walls = 0;
        for (int axis = 0; axis < lattice.Dimensions; axis++)
        {
            foreach (int first in Enumerable.Range(0, lattice.Sites).Where(site => lattice.Coordinate(site, axis) == 0))
            {
                int[] signs =
                [
                    .. Enumerable.Range(0, lattice.Size[axis]).Select(i => phi[first + i * lattice.Stride(axis)])
                        .Where(x => Math.Abs(x) > threshold).Select(x => Math.Sign(x)),
                ];
                walls += signs.Where((sign, i) => i > 0 ? sign != signs[i - 1] : lattice.Periodic && sign != signs[^1])
                    .Count();
            }
        }

        return walls;
    }

    private static double[] Lane(double[] field, int lanes, int lane) =>
        [.. Enumerable.Range(0, field.Length / lanes).Select(site => field[site * lanes + lane])];

    private static (Lattice Lattice, int Lanes, double[] Phi) RandomBatch(Random random)
    {
        int dimensions = 1 + random.Next(3), lanes = random.GetItems([1, 1, 1, 2, 3, 4, 7, 9, 37, 1030], 1)[0];
        int longest = lanes > 100 ? 6 / dimensions : dimensions == 1 ? 140 : dimensions == 2 ? 40 : 8;
        var lattice = new Lattice(
            [.. Enumerable.Range(0, dimensions).Select(_ => 1 + random.Next(longest))], random.Next(2) == 0);
        double skipped = random.GetItems([0, 0.3, 0.97], 1)[0];
        double Value() =>
            random.NextDouble() < skipped ? random.GetItems([0, -0.0, double.NaN], 1)[0] : random.NextDouble() - 0.5;
        return (lattice, lanes, [.. Enumerable.Range(0, lattice.Sites * lanes).Select(_ => Value())]);
    }
}
