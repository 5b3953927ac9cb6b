using KzActors.Configuration;
using KzActors.Models;
using KzActors.Theory;

namespace KzActors.Tests.Theory;

/// <summary>Both theories against values that were computed independently, each to the digits that are known.</summary>
public class CheckValueTests
{
    [Theory]
    [InlineData("opinion", "0.01", 0.35878, 5e-6)]
    [InlineData("opinion", "0.001", 0.08880, 5e-6)]
    [InlineData("evolution", "0.028", 0.93928 - 0.002 / (0.999 * 0.38), 5e-6)]
    [InlineData("evolution", "0.0028", 0.28532 - 0.002 / (0.999 * 0.38), 5e-6)]
    [InlineData("cells", "0.023", 0.290, 5e-4)]
    public void The_papers_delay(string model, string mu, double gHat, double rounding) =>
        Assert.Equal(gHat, PaperTheory.Predict(At(model, mu)).GHat.Value, rounding);

    [Theory]
    [InlineData("opinion", "0.01", 0.3564)]
    [InlineData("evolution", "0.028", 0.9289)]
    [InlineData("cells", "0.023", 0.2857)]
    public void The_lattice_delay(string model, string mu, double gHat) =>
        Assert.Equal(gHat, LatticeTheory.Predict(At(model, mu)).GHat.Value, 5e-5);

    [Fact]
    public void The_papers_closed_forms_for_density_and_width()
    {
        var opinion = PaperTheory.Predict(At("opinion", "0.01"));
        Assert.Equal(Math.Sqrt(0.01 / 0.35878 / 0.08) / (2 * Math.PI), opinion.Rho.Value, 1e-6);
        Assert.Equal(Math.Sqrt(2 * 0.01 * Math.Log(2) / (0.08 * 0.35878)), opinion.Gamma.Value, 1e-5);
        Assert.Equal(2 * Math.PI * Math.Sqrt(2 * Math.Log(2)), opinion.Gamma.Value / opinion.Rho.Value, 1e-13);

        double rho = Math.Sqrt(0.028 / 0.93928 / 0.1 * (1 + 0.028 / (0.014 + 0.93928))) / (2 * Math.PI);
        Assert.Equal(rho, PaperTheory.Predict(At("evolution", "0.028")).Rho.Value, 1e-6);
    }

    [Fact]
    public void The_opinion_equation_loses_its_root_in_very_slow_quenches()
    {
        Assert.NotNull(PaperTheory.Predict(At("opinion", "1.46e-4")).GHat);
        var slow = PaperTheory.Predict(At("opinion", "1.44e-4"));
        Assert.Equal((null, null, null), (slow.GHat, slow.Rho, slow.Gamma));
        Assert.Contains("no root", slow.Note);
    }

    [Fact]
    public void The_papers_formulas_go_with_its_rates_and_not_with_a_name()
    {
        string text = BuiltIn.Model("evolution");
        Assert.Equal(0.93401, PaperTheory.Predict(SweepReader.ReadText(text).PointAt(0)).GHat.Value, 1e-5);
        string[] changes =
            ["species.A.hop = 0.2", "let.g = \"mu * t + 0.1\"", "let.advantage = \"beta * g * phi / 2\""];
        Assert.All(changes, change =>
            Assert.Contains("has formulas only for", PaperTheory.Predict(At("evolution", "0.028", change)).Note));
    }

    [Theory]
    [InlineData("growth", "", "the model has no control")]
    [InlineData("growth", "control = g", "no fixed point")]
    [InlineData("opinion", "let.g = \"-1 - mu * abs(t)\"", "never turns unstable")]
    [InlineData("opinion", "species.A.initial = \"N / 2 + site.x\"", "not uniform")]
    [InlineData("cells", "species.A.hop = \"D * (1 + site.x)\"", "differs from site to site")]
    [InlineData("opinion", "parameters.N = 20", "never falls below")]
    public void A_prediction_that_does_not_exist_says_why(string model, string settings, string reason)
    {
        var prediction = LatticeTheory.Predict(At(model, "0.01", settings));
        Assert.Equal((null, null, null), (prediction.GHat, prediction.Rho, prediction.Gamma));
        Assert.Contains(reason, prediction.Note);
    }

    [Fact]
    public void A_prediction_past_the_end_of_the_run_is_the_same_and_is_marked()
    {
        var prediction = LatticeTheory.Predict(At("evolution", "0.028", "time.end = 5"));
        Assert.Equal(0.9289, prediction.GHat.Value, 5e-5);
        Assert.Contains("after the run's end", prediction.Note);
    }

    internal static Point At(string model, string mu, string settings = "") =>
        SweepReader.ReadText($"model = {model}\nparameters.mu = {mu}\n{settings}").PointAt(0);
}
