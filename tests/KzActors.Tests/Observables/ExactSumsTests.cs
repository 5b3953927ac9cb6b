using System.Numerics;
using KzActors.Observables;

namespace KzActors.Tests.Observables;

public class ExactSumsTests
{
    [Fact]
    public void A_sum_is_the_nearest_double_to_the_true_sum_however_it_is_split()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 500; trial++)
        {
            int spread = 1 + random.Next(200);
            double[] values =
            [
                .. Enumerable.Range(0, 1 + random.Next(30))
                    .Select(_ => Math.ScaleB(random.NextInt64(-1L << 53, 1L << 53), random.Next(spread))),
            ];
            var truth = values.Aggregate(BigInteger.Zero, (sum, value) => sum + new BigInteger(value));
            int scale = random.Next(-900, 700);

            var total = new ExactSums();
            total.AppendSum([]);
            foreach (double[] part in values.Chunk(1 + random.Next(5)).OrderBy(_ => random.Next()))
            {
                var sums = new ExactSums();
                sums.AppendSum([.. part.Select(value => Math.ScaleB(value, scale))]);
                total.Merge(sums);
            }

            // Parsing rounds to nearest, where BigInteger's own conversion truncates.
            double nearest = double.Parse($"{truth}", System.Globalization.CultureInfo.InvariantCulture);
            Assert.Equal([Math.ScaleB(nearest, scale)], total.Totals());
        }
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(-1e300)]
    [InlineData(1e-300)]
    [InlineData(double.MaxValue)]
    [InlineData(1125899906842623)]
    [InlineData(0)]
    public void Equal_values_have_that_mean_and_no_spread(double value) =>
        Assert.Equal(new Estimate(value, 0, 0), ExactSums.EstimateOf([.. Enumerable.Repeat(value, 7)]));

    [Fact]
    public void A_small_spread_about_a_huge_mean_loses_nothing() => Assert.Equal(
        new Estimate(1e15 + 2, 2, 2 / Math.Sqrt(3)), ExactSums.EstimateOf([1e15, 1e15 + 2, 1e15 + 4]));

    [Fact]
    public void What_cannot_be_estimated_is_missing()
    {
        Assert.Null(ExactSums.EstimateOf([]));
        Assert.Null(ExactSums.EstimateOf([1, double.NaN]));
        Assert.Null(ExactSums.EstimateOf([1, double.PositiveInfinity]));
        Assert.Equal(new Estimate(3, null, null), ExactSums.EstimateOf([3]));
    }
}
