using KzActors.Configuration;
using KzActors.Expressions;
using KzActors.Lattices;
using KzActors.Theory;
using MathNet.Numerics;
using static KzActors.Tests.Theory.CheckValueTests;

namespace KzActors.Tests.Theory;

/// <summary>What is derived from the reactions, against what Ashcroft and Galla derived by hand.</summary>
public class ExpansionTests
{
    private static readonly double[] WaveNumbers = [0, 0.4, 2, Math.PI];

    [Fact]
    public void Opinion_noise_is_white_with_variance_2_over_N() => AssertLangevin(
        MeanField.Of(At("opinion", "0.01")).Value.Expand([1e4, 1e4], 30),
        growth: q => 0.42 * 0.3 - 0.08 * K(q),
        noise: _ => 2 / 2e4);

    [Fact]
    public void Evolution_noise_is_correlated_between_neighbours()
    {
        const double D = 0.1, Omega = 5000;
        var terms = MeanField.Of(At("evolution", "0.01")).Value.Expand([2500, 2500], 30);
        AssertLangevin(
            terms,
            growth: q => 0.999 / 2 * 0.38 * 0.3 - 0.001 - D * K(q),
            noise: q => (1 + 4 * D * (1 - Math.Cos(q))) / Omega);

        // Appendix A: k = 2 − 2 cos q, so the hops' noise adds twice itself at a site and minus itself at a neighbour.
        double[] onSite =
            [
                terms.Noise[0] + 2 * terms.HopNoise[0],
                terms.Noise[1],
                terms.Noise[2],
                terms.Noise[3] + 2 * terms.HopNoise[1],
            ];
        double[] expected = [0.25 + 2 * D, -0.25, -0.25, 0.25 + 2 * D];
        Assert.All(onSite.Zip(expected), entry => Assert.Equal(entry.Second, entry.First / Omega, 1e-12));
        Assert.All(terms.HopNoise, hop => Assert.Equal(-D, -hop / Omega, 1e-12));
    }

    [Fact]
    public void Cell_noise_follows_the_symmetric_fixed_point()
    {
        const double Beta = 0.5, D = 0.1, V = 1000;
        var field = MeanField.Of(At("cells", "0.01")).Value;
        double[] symmetric = field.FixedPoints(70)[0].State;
        double psi = symmetric[0] / V;
        Assert.Equal(1 / Beta / (1 + Math.Pow(0.7 * psi, 4)), psi, 1e-10);
        AssertLangevin(
            field.Expand(symmetric, 70),
            growth: q => -D * K(q) - Beta * 4 * (Beta * psi - 1) - Beta,
            noise: q => (4 * Beta + 8 * D * (1 - Math.Cos(q))) * psi / V);
    }

    [Fact]
    public void Every_operator_has_the_slope_that_differences_give()
    {
        var random = new Random(10);
        Expr[] inputs = [new Count(0) * new Count(0, atNeighbour: true), new Count(0) + 0.3, new Count(0) / 3];
        foreach (var op in Enum.GetValues<Operator>())
        {
            int arity = op == Operator.If ? 3 : op < Operator.Negate ? 2 : 1;
            var tape = new GradientTape(1, [new Call(op, inputs[..arity])]);
            for (int trial = 0; trial < 20; trial++)
            {
                double x = 0.5 + random.NextDouble(), y = 0.5 + random.NextDouble();
                double[] differences =
                [
                    (Value(x + 1e-6, y) - Value(x - 1e-6, y)) / 2e-6,
                    (Value(x, y + 1e-6) - Value(x, y - 1e-6)) / 2e-6,
                ];
                Value(x, y);
                Assert.All(
                    differences.Zip(tape.Gradient(0).ToArray()), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
            }

            double Value(double site, double neighbour)
            {
                tape.Evaluate([site], [neighbour], 0);
                return tape[0];
            }
        }
    }

    [Theory]
    [InlineData("200")]
    [InlineData("[12, 10]")]
    [InlineData("[64, 64]")]
    [InlineData("[16, 16, 16]")]
    public void The_course_of_the_opinion_model_is_the_sum_of_its_modes_integrals(string size)
    {
        const double A = 0.42, D = 0.08, Mu = 0.01, N = 2e4;
        var point = At("opinion", "0.01", $"lattice.size = {size}");
        var (lattice, prediction) = (point.Sweep.Lattice, LatticeTheory.Predict(point));
        double t = prediction.Stages[^1].Time, noise = 2 * (1 - 2 * D + 2 * lattice.Dimensions * D) / N;
        double Q(int mode, int axis) => 2 * Math.PI * lattice.Coordinate(mode, axis) / lattice.Size[axis];
        double[] s =
        [
            .. Enumerable.Range(0, lattice.Sites)
                .Select(mode => Enumerable.Range(0, lattice.Dimensions).Sum(axis => K(Q(mode, axis))))
                .Select(k => noise * Integrate.GaussLegendre(
                    past => Math.Exp(A * Mu * (t * t - past * past) - 2 * D * k * (t - past)), -50, t, 128)),
        ];
        double rho = Enumerable.Range(0, lattice.Dimensions).Average(axis =>
            Math.Acos(s.Select((value, mode) => value * Math.Cos(Q(mode, axis))).Sum() / s.Sum()) / Math.PI);

        // The steps' errors of 2·10⁻⁵ add up, and large lattices interpolate between modes.
        const double Accuracy = 2e-3;
        Assert.Equal(1, s.Average() / (0.2 * Mu * t), Accuracy);
        Assert.Equal(1, rho / prediction.Rho.Value, Accuracy);
        Assert.All(
            KzActors.Observables.Shells.Of(lattice).Average(s).Zip(prediction.Stages[^1].S),
            shell => Assert.Equal(shell.First, shell.Second, Accuracy * s[0]));
        Assert.InRange(prediction.Stages.Count, 20, 64);
    }

    [Theory]
    [InlineData("1")]
    [InlineData("1e3")]
    [InlineData("1e8")]
    public void A_linear_model_keeps_Poisson_noise_in_every_mode_however_stiff(string fast)
    {
        var point = SweepReader.ReadText($$"""
            model {
              species { X.hop = 0.3, Y.hop = 2 }
              reactions {
                make { change.X = 1, rate = 100 }
                turn { change { X = -1, Y = 1 }, rate = "{{fast}} * X" }
                back { change { X = 1, Y = -1 }, rate = "{{fast}} * Y" }
                decay { change.Y = -1, rate = "Y / 2" }
              }
              order-parameter = "X - Y"
            }
            lattice { size = 9, boundary = closed }
            time { end = 3, sample = 1 }
            """).PointAt(0);
        var path = new LinearNoise(MeanField.Of(point).Value, LatticeModes.Of(point.Sweep.Lattice)).Path(3).ToList();
        var state = path[^1];
        Assert.InRange(path.Count, 1, 1000);

        // First-order reactions keep independent Poisson counts so, and a Poisson variance is the mean.
        Assert.Equal(3, state.Time);
        Assert.All(state.Spectrum.Take(9), variance => Assert.Equal(1, variance / state.Mean.Sum(), 1e-3));
        Assert.InRange(state.Mean.Sum(), 200, 300);
    }

    [Fact]
    public void Hops_that_need_room_at_the_neighbour_leave_binomial_noise()
    {
        var point = SweepReader.ReadText("""
            model {
              species.A { initial = 300, hop = "1 - neighbour.A / 1000" }
              order-parameter = A
            }
            lattice.size = 6
            time { end = 2, sample = 1 }
            """).PointAt(0);
        var modes = LatticeModes.Of(point.Sweep.Lattice);
        double[] spectrum = new LinearNoise(MeanField.Of(point).Value, modes).Path(2).Last().Spectrum;

        // Exclusion leaves the diffusion constant as it is, and the total does not fluctuate.
        Assert.All(modes.Nodes.Zip(spectrum), mode =>
            Assert.Equal(300 * 0.7 * (1 - Math.Exp(-2 * mode.First * 2)), mode.Second, 0.1));
    }

    [Fact]
    public void Fast_reactions_beside_a_quench_change_nothing()
    {
        string binding = """
            model.species { X.initial = 900, Y.initial = 0 }
            model.reactions {
              bind { change { X = -2, Y = 1 }, rate = "1e3 * X^2 * (2 + sin(t / 5))" }
              part { change { X = 2, Y = -1 }, rate = "1e6 * Y" }
            }
            """;
        var prediction = LatticeTheory.Predict(SweepReader.ReadText(BuiltIn.Model("opinion") + binding).PointAt(0));
        Assert.Null(prediction.Note);
        Assert.Equal(0.3564, prediction.GHat.Value, 5e-5);
    }

    [Fact]
    public void Closed_ends_have_the_modes_of_their_own_Laplacian()
    {
        var lattice = new Lattice([7], Periodic: false);
        var laplacian = MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(7, 7, (i, j) =>
            i == j ? i is 0 or 6 ? 1.0 : 2 : Math.Abs(i - j) == 1 ? -1 : 0);
        Assert.All(
            laplacian.Evd().EigenValues.Select(value => value.Real).Order().Zip(LatticeModes.Of(lattice).Nodes),
            pair => Assert.Equal(pair.First, pair.Second, 1e-12));
    }

    private static double K(double q) => 2 - 2 * Math.Cos(q);

    /// <summary>That a mode of φ obeys dφ/dt = growth × φ + η, with ⟨ηη⟩ = noise.</summary>
    private static void AssertLangevin(Expansion terms, Func<double, double> growth, Func<double, double> noise)
    {
        double[] phi = terms.PhiGradient;
        foreach (double q in WaveNumbers)
        {
            double Jacobian(int i, int j) => terms.Jacobian[2 * i + j] - K(q) * terms.Coupling[2 * i + j];
            double Noise(int i, int j) => terms.Noise[2 * i + j] + (i == j ? K(q) * terms.HopNoise[i] : 0);

            // φ is a difference, so its gradient is (c, −c).
            double OfDifference(Func<int, int, double> m) => m(0, 0) - m(0, 1) - m(1, 0) + m(1, 1);
            double variance = phi[0] * phi[0] * OfDifference(Noise);
            Assert.Equal(-phi[0], phi[1]);
            Assert.Equal(growth(q), OfDifference(Jacobian) / 2, 1e-10);
            Assert.Equal(1, variance / noise(q), 1e-10);
        }
    }
}
