using KzActors.Observables;

namespace KzActors.Tests.Observables;

public class FreezeOutWatchTests
{
    [Fact]
    public void Freeze_out_is_the_first_crossing_after_the_minimum()
    {
        var random = new Random(7);
        HashSet<FreezeOutcome> seen = [];
        for (int trial = 0; trial < 2000; trial++)
        {
            double[] ratios = [.. Enumerable.Range(0, 1 + random.Next(12)).Select(_ => 0.6 + random.NextDouble())];
            var (watch, crossing) = (new FreezeOutWatch(), -1);
            for (int sample = 0; sample < ratios.Length; sample++)
            {
                crossing = watch.Observe(ratios[sample] / 4, phiStar: 1, delta: 0.25) ? sample : crossing;
            }

            int after = Array.FindIndex(ratios, Array.IndexOf(ratios, ratios.Min()), ratio => ratio >= 1);
            seen.Add(watch.Outcome);
            Assert.Equal(
                ratios.Min() >= 1 ? FreezeOutcome.NeverBelow
                : after < 0 ? FreezeOutcome.NeverBack
                : FreezeOutcome.Frozen,
                watch.Outcome);
            if (watch.Outcome == FreezeOutcome.Frozen)
            {
                Assert.Equal(after, crossing);
                Assert.Equal(1, double.Lerp(ratios[after - 1], ratios[after], watch.Fraction), 1e-12);
            }
        }

        Assert.Equal(3, seen.Count);
    }

    [Theory]
    [InlineData(new[] { 50, 3, 2.5 }, 0.2, false)]
    [InlineData(new[] { 50, 0.9, 1.9 }, 0.2, false)]
    [InlineData(new[] { 50, 0.9, 2.1 }, 0.2, true)]
    [InlineData(new[] { 50, 0.9, 1.2 }, 0.8, true)]
    public void A_replica_stops_only_when_the_ratio_has_clearly_left(double[] ratios, double delta, bool stops)
    {
        var watch = new FreezeOutWatch();
        foreach (double ratio in ratios)
        {
            watch.Observe(ratio * delta, phiStar: 1, delta);
        }

        Assert.Equal(stops, watch.IsBeyondDoubt(delta));
    }
}
