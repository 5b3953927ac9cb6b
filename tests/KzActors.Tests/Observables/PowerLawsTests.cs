using KzActors.Configuration;
using KzActors.Observables;
using MathNet.Numerics.Distributions;

namespace KzActors.Tests.Observables;

public class PowerLawsTests
{
    [Fact]
    public void Student_quantiles_agree_with_MathNet() => Assert.All(
        [1, 2, 3, 4, 7, 30, 1001],
        freedom => Assert.Equal(StudentT.InvCDF(0, 1, freedom, 0.975), PowerLaws.Student95(freedom), 1e-6));

    [Fact]
    public void Each_parameter_is_fitted_with_the_others_held()
    {
        var fits = Fit(
            "mu = [0.01, 0.02, 0.04], D = [0.05, 0.1]", at => new(3 * Math.Pow(at[0], 0.25) / at[1], null, 1e-9));

        Assert.Equal(["mu", "mu", "D", "D", "D"], fits.Select(fit => fit.Parameter));
        Assert.All(fits, fit => Assert.Equal(fit.Parameter == "mu" ? 0.25 : -1, fit.Exponent, 1e-12));
        Assert.Equal([1, 3, 5], fits[1].Points.ToArray());
        Assert.Equal(30, fits[1].Prefactor, 1e-10);
    }

    [Theory]
    [InlineData("mu = [0.01, 0.1]", true)]
    [InlineData("mu { from = 1e-3, to = 0.05, points = 9, scale = log }", false)]
    public void The_interval_covers_the_true_exponent_95_times_in_100(string axis, bool knowsErrors)
    {
        const int Trials = 1500;
        var random = new Random(8);
        var sweep = SweepReader.ReadText($"model = opinion\nsweep {{ {axis} }}");
        int covered = Enumerable.Range(0, Trials).Count(_ =>
        {
            var fit = PowerLaws.Fit(sweep, [.. sweep.Axes[0].Values.Select((mu, point) => Row(mu, point))])[0];
            return fit.Low <= 0.25 && 0.25 <= fit.High;
        });
        Assert.Equal(0.95, (double)covered / Trials, 4 * Math.Sqrt(0.95 * 0.05 / Trials));

        SummaryRow Row(double mu, int point)
        {
            double rho = Math.Pow(mu, 0.25) * LogNormal.Sample(random, 0, 0.02);
            return new SummaryRow(point, [mu]) { Rho = new(rho, null, knowsErrors ? 0.02 * rho : null) };
        }
    }

    [Fact]
    public void An_impossible_fit_has_no_row()
    {
        Assert.Empty(Fit("mu = [0.01]", _ => new(1, 1, 1)));
        Assert.Empty(Fit("mu = [0.01, 0.02]", at => new(at[0], null, null)));
        Assert.Empty(Fit("mu = [0.01, 0.02, 0.03]", at => new(at[0] > 0.025 ? 1 : 0, 1, 1)));
    }

    private static List<FitRow> Fit(string axes, Func<double[], Estimate> rho)
    {
        var sweep = SweepReader.ReadText($"model = opinion\nsweep {{ {axes} }}");
        var points = Enumerable.Range(0, sweep.PointCount).Select(sweep.PointAt);
        return PowerLaws.Fit(
            sweep, [.. points.Select(at => new SummaryRow(at.Index, at.Swept) { Rho = rho([.. at.Swept]) })]);
    }
}
