using MathNet.Numerics.Statistics;

namespace KzActors.Tests.Stepping;

public class LeapTests
{
    /// <summary>
    /// With 10^13 particles the noise is far below the step's error, so the order can be read off one replica.
    /// </summary>
    [Fact]
    public void The_mean_converges_at_second_order()
    {
        static double At(double step) => Rig.Run($$"""
            model {
              parameters.N = 1e13
              species { A { initial = "N * (1 + site.x)", hop = 0.4 }, B.initial = N }
              reactions {
                pair { change { A = -2, B = 1 }, rate = "A * (A - 1) / N * (0.2 + t)" }
                split { change { A = 1, B = -1 }, rate = "0.3 * B * neighbour.A / N" }
              }
            }
            lattice.size = 3, replicas = 1, method = leap, leap.step = {{step}}, time { start = 0, end = 1, sample = 1 }
            """).Counts("A")[0];

        double[] values = [.. new[] { 16, 32, 64, 128 }.Select(steps => At(1.0 / steps))];

        // Halving the step would only halve the error of a first-order method.
        Assert.All([0, 1], n => Assert.InRange((values[n] - values[n + 1]) / (values[n + 1] - values[n + 2]), 3.5, 8));
    }

    /// <summary>
    /// For linear decay at rate 1 the scheme's stationary variance is known: it differs from Poisson's at order h².
    /// </summary>
    [Theory]
    [InlineData(1.0), InlineData(0.5), InlineData(0.25)]
    public void The_variance_has_the_second_order_error_of_the_method(double h)
    {
        var counts = Rig.Run($$"""
            model {
              species.A.initial = 1e6
              reactions { make { change.A = 1, rate = 1e6 }, decay { change.A = -1, rate = A } }
            }
            lattice.size = 1, replicas = 50000, method = leap, leap.step = {{h}}
            time { start = 0, end = 8, sample = 8 }
            """).Counts("A");
        Statistics.HasMoments(1e6, 1e6 * h * (1 + (1 - h) * (1 - h)) / (1 - Math.Pow(1 - h + h * h / 2, 2)), counts);
    }

    [Theory]
    [InlineData("size = 6"), InlineData("size = [3, 2], boundary = closed")]
    public void Overshoots_leave_counts_whole_non_negative_and_conserved(string lattice)
    {
        var outcome = Rig.Run($$"""
            model {
              species { A { initial = 5, hop = 1 }, B { initial = 0, hop = 0.5 } }
              reactions {
                bind { change { A = -2, B = 1 }, rate = "A * (A - 1)" }
                split { change { A = 2, B = -1 }, rate = "2 * B" }
              }
            }
            lattice { {{lattice}} }, replicas = 50, method = leap, leap.step = 1
            time { start = 0, end = 40, sample = 1 }
            """);
        Assert.Null(outcome.Fault);
        Assert.InRange(outcome.Statistics.Overshoots, 1000, long.MaxValue);
        foreach (var sample in outcome.Samples)
        {
            Assert.All(sample.SelectMany(field => field), count => Assert.True(count >= 0 && double.IsInteger(count)));
            Assert.All(Enumerable.Range(0, 50), lane =>
                Assert.Equal(
                    30,
                    Enumerable.Range(0, 6).Sum(site => sample[0][site * 50 + lane] + 2 * sample[1][site * 50 + lane])));
        }
    }

    [Fact]
    public void Overshoots_give_particles_no_drift()
    {
        var outcome = Rig.Run("""
            model { species.A { initial = "site.x == 20", hop = 1 } }
            lattice.size = 41, replicas = 4000, method = leap, leap.step = 2, time { start = 0, end = 8, sample = 8 }
            """);
        double[][] counts = [.. Enumerable.Range(0, 41).Select(site => outcome.Counts("A", site))];
        double Moment(int lane) => Enumerable.Range(0, 41).Sum(site => site * counts[site][lane]);
        Statistics.HasMean(20, [.. Enumerable.Range(0, 4000).Select(Moment)]);
    }

    [Fact]
    public void A_population_fills_its_capacity_and_does_not_pass_it()
    {
        var counts = Rig.Run("""
            model { species.A.initial = 100, reactions.grow { change.A = 1, rate = "A * (1 - A / 3000)" } }
            lattice.size = 1, replicas = 500, method = leap, time { start = 0, end = 40, sample = 10 }
            """).Counts("A");
        Assert.All(counts, count => Assert.Equal(3000, count));
    }

    /// <summary>
    /// At the start nothing is there to react, so nothing in the rates warns of the fast reaction to come.
    /// </summary>
    [Fact]
    public void The_step_follows_a_system_that_stiffens_from_nothing()
    {
        var counts = Rig.Run("""
            model {
              species.A.initial = 0
              reactions { make { change.A = 1, rate = 2e7 }, pair { change.A = -2, rate = "1e-3 * A * (A - 1)" } }
            }
            lattice.size = 1, replicas = 2000, time { start = 0, end = 1, sample = 1 }
            """).Counts("A");
        Statistics.HasMoments(1e5, 0.75e5, counts, bias: 0.005);
        Assert.InRange(counts.Mean(), 0.9995e5, 1.0005e5);
    }
}
