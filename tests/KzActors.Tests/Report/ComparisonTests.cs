using KzActors.Cli.Report;
using KzActors.Configuration;
using KzActors.Observables;
using KzActors.Theory;

namespace KzActors.Tests.Report;

public sealed class ComparisonTests
{
    [Theory]
    [InlineData("model = opinion, sweep.mu = [0.01, 0.02, 0.04]", "rho", 0.25)]
    [InlineData("model = opinion, sweep.mu = [0.01, 0.02, 0.04]", "g_hat", 0.5)]
    [InlineData("model = opinion, parameters.mu = \"1 / tau\", sweep.tau = [25, 50, 100]", "gamma", -0.25)]
    [InlineData("model = opinion, sweep.N = [1000, 2000, 4000]", "rho", null)]
    [InlineData("model = growth, sweep.mu = [0.01, 0.02, 0.04]", "walls", 0.25)]
    public void The_Kibble_Zurek_exponent_follows_how_the_parameter_sets_the_rate(
        string sweep, string observable, double? exponent) =>
        Assert.Equal(exponent, Exponents.KibbleZurek(Unsimulated(sweep), Fit(observable, 0, 1, 2)));

    [Fact]
    public void A_theorys_slope_joins_its_values() => Assert.Equal(
        Math.Log10(0.35878 / 0.08880),
        Exponents.Slope(Unsimulated("model = opinion, sweep.mu = [0.001, 0.01]"), Fit("g_hat", 0, 1), Prediction.Paper)
            .Value,
        1e-4);

    [Theory]
    [InlineData(0.1, "+10.0%, within 3 standard errors")]
    [InlineData(0.01, "+10.0%, over 3 standard errors")]
    [InlineData(null, "+10.0%, with no error to judge that by")]
    public void A_difference_is_judged_by_its_standard_error(double? error, string verdict)
    {
        var comparison = new TheoryComparison(
            "", Prediction.Paper, _ => new Estimate(1.1 * 0.35878, null, error), found => found.GHat);
        Assert.Equal(verdict, comparison.Verdict(Unsimulated("model = opinion, parameters.mu = 0.01")));
    }

    private static SweepResults Unsimulated(string sweep) => new(SweepReader.ReadText(sweep));

    private static FitRow Fit(string observable, params int[] points) =>
        new(observable, 0, "", 0, 0, 0, 1, [.. points]);
}
