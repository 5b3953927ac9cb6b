using KzActors.Configuration;
using KzActors.Theory;
using MathNet.Numerics.RootFinding;
using static KzActors.Tests.Theory.CheckValueTests;

namespace KzActors.Tests.Theory;

public class BifurcationTests
{
    private const double EvolutionGB = 0.002 / (0.999 * 0.38);

    private static readonly double CellsGB = 2 * Math.Pow(3, -1.25);

    [Theory]
    [InlineData("opinion", "")]
    [InlineData("opinion", "parameters.N = 21")]
    [InlineData("opinion", "time.start = 0")]
    [InlineData("opinion", "time.start = 20")]
    [InlineData("opinion", "time.start = 20\nparameters.N = 2001")]
    [InlineData("opinion", "lattice { size = [5, 4, 3], boundary = closed }")]
    [InlineData("opinion", "lattice.size = 1")]
    [InlineData("evolution", "")]
    [InlineData("evolution", "parameters.Omega = 1e12\ntime.start = 0")]
    [InlineData("evolution", "species { A.initial = 4000, B.initial = 1000 }")]
    [InlineData("cells", "")]
    [InlineData("cells", "parameters.V = 5")]
    [InlineData("cells", "time.start = -80")]
    [InlineData("cells", "time.start = 70")]
    [InlineData("cells", "time.start = 70\nspecies.A.initial = 2010")]
    [InlineData("evolution", "time.start = 20\nspecies { A.initial = 2520, B.initial = 2480 }")]
    [InlineData("cells", "species { A.initial = 0, B.initial = 0 }")]
    public void The_mean_field_gives_the_papers_fixed_points(string model, string settings)
    {
        var point = At(model, "0.01", settings);
        var bifurcation = Bifurcation.Of(point).Value;
        double gB = model == "opinion" ? 0 : model == "evolution" ? EvolutionGB : CellsGB;
        Assert.Equal(gB, bifurcation.GB.Value, 1e-9);
        for (int sample = 0; sample < point.Times.Count; sample += 7)
        {
            double g = 0.01 * point.Times[sample];
            double expected = g <= gB + 1e-9 ? 0
                : model == "opinion" ? Math.Sqrt(g)
                : model == "evolution" ? Math.Sqrt(1 - gB / g) : Cells(g);
            Assert.Equal(expected, bifurcation.PhiStarAtSample(sample), 1e-7);
        }

        static double Cells(double g)
        {
            double Hill(double x) => 2 / (1 + Math.Pow(g * x, 4));
            double middle = Brent.FindRoot(x => Hill(x) - x, 0, 2, 1e-13);
            double high = Bisection.FindRoot(x => Hill(Hill(x)) - x, middle + 1e-4, 2.0001, 1e-13, 200);
            return high - Hill(high);
        }
    }

    [Fact]
    public void The_ordered_state_does_not_depend_on_what_was_asked_before()
    {
        double[] times = [.. Enumerable.Range(0, 50).Select(i => 45 + 3.1 * i)];
        var forwards = Bifurcation.Of(At("cells", "0.01")).Value;
        var backwards = Bifurcation.Of(At("cells", "0.01")).Value;
        double[] late = [.. Enumerable.Reverse(times).Select(backwards.PhiStar)];
        Assert.Equal(times.Select(forwards.PhiStar), Enumerable.Reverse(late));
    }

    [Fact]
    public void A_control_may_fall_and_need_not_be_linear()
    {
        var point = At("opinion", "0.01", "let { T = \"exp(-mu * t)\", g = \"1 - T\" }\ncontrol = T");
        var bifurcation = Bifurcation.Of(point).Value;
        Assert.Equal(1, bifurcation.GB.Value, 1e-9);
        Assert.Equal(1 - Math.Exp(-0.3), bifurcation.Distance(30).Value, 1e-9);
        Assert.Equal(Math.Sqrt(1 - Math.Exp(-0.3)), bifurcation.PhiStar(30), 1e-9);
    }

    [Theory]
    [InlineData("0.5 + 0 * mu")]
    [InlineData("if(t < 3, -0.5, 0.5 + 0 * mu)")]
    public void A_sudden_quench_has_an_ordered_state_but_no_delay(string control)
    {
        var point = At("opinion", "0.01", $"let.g = \"{control}\"");
        var prediction = LatticeTheory.Predict(point);
        Assert.Equal(Math.Sqrt(0.5), Bifurcation.Of(point).Value.PhiStar(10), 1e-9);
        Assert.Equal((null, null), (prediction.GB, prediction.GHat));
        Assert.NotNull(prediction.Rho);
    }

    [Fact]
    public void In_the_ordered_state_a_species_may_be_extinct()
    {
        var fixation = Bifurcation.Of(At("evolution", "0.01", "parameters.nu = 0")).Value;
        Assert.Equal(0, fixation.GB.Value, 1e-9);
        Assert.All([0.5, 7, 150], time => Assert.Equal(1, fixation.PhiStar(time), 1e-9));

        // Competitors stop coexisting when they harm each other more than themselves, and then one takes all.
        var competition = Bifurcation.Of(SweepReader.ReadText("""
            model {
              species { A.initial = 10, B.initial = 10 }
              reactions {
                birth-A { change.A = 1, rate = A }
                birth-B { change.B = 1, rate = B }
                death-A { change.A = -1, rate = "A * (A + t / 50 * B) / 1e4" }
                death-B { change.B = -1, rate = "B * (B + t / 50 * A) / 1e4" }
              }
              order-parameter = "(A - B) / (A + B)"
              control = "t / 50"
            }
            time { end = 150, sample = 1 }
            """).PointAt(0)).Value;
        Assert.Equal(1, competition.GB.Value, 1e-9);
        Assert.All([51, 70, 150], time => Assert.Equal(1, competition.PhiStar(time), 1e-9));
    }

    [Fact]
    public void A_waste_product_that_piles_up_changes_nothing()
    {
        string text = BuiltIn.Model("cells") + "model { species.W {}, reactions.decay-A.change.W = 1 }";
        Assert.Equal(0.2857, LatticeTheory.Predict(SweepReader.ReadText(text).PointAt(0)).GHat.Value, 5e-5);
    }

    [Fact]
    public void Three_species_with_a_conserved_total_bifurcate_where_algebra_says()
    {
        var bifurcation = Bifurcation.Of(SweepReader.ReadText(Undecided.Sweep).PointAt(0)).Value;
        Assert.Equal(Undecided.GB, bifurcation.GB.Value, 1e-9);
        Assert.Equal(Undecided.PhiStar(0.02 * 90), bifurcation.PhiStar(90), 1e-9);
    }
}
