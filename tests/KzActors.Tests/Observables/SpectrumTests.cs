using System.Numerics;
using KzActors.Lattices;
using KzActors.Observables;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;

namespace KzActors.Tests.Observables;

public class SpectrumTests
{
    [Fact]
    public void The_transform_agrees_with_MathNet_at_any_length()
    {
        var random = new Random(4);
        foreach (int length in Enumerable.Range(1, 140).Concat([200, 1009, 1024, 6000]))
        {
            Complex[] ours =
                [.. Enumerable.Range(0, length).Select(_ => new Complex(random.NextDouble(), random.NextDouble()))];
            Complex[] theirs = [.. ours];
            new FourierTransform(length).Forward(ours);
            Fourier.Forward(theirs, FourierOptions.Matlab);
            Assert.InRange(ours.Zip(theirs, (a, b) => (a - b).Magnitude).Max(), 0, 1e-11 * length);
        }
    }

    [Theory]
    [InlineData(new[] { 30 }, new[] { 4 })]
    [InlineData(new[] { 20, 20 }, new[] { 3, 4 })]
    [InlineData(new[] { 40, 5 }, new[] { 0, 2 })]
    [InlineData(new[] { 12, 12, 12 }, new[] { 1, 2, 2 })]
    public void A_plane_wave_lies_in_the_shell_of_its_wave_number(int[] size, int[] waves)
    {
        var lattice = new Lattice([.. size], Periodic: true);
        double[] q = [.. waves.Select((wave, axis) => 2 * Math.PI * wave / size[axis])];
        double Phase(int site) => q.Select((along, axis) => along * lattice.Coordinate(site, axis)).Sum();
        double[] phi = [.. Enumerable.Range(0, lattice.Sites).Select(site => Math.Cos(Phase(site)))];
        double[] s = new PowerSpectrum(lattice).Of(phi);

        var shells = Shells.Of(lattice);
        int peak = Array.IndexOf(s, s.Max());
        Assert.Equal(Math.Sqrt(q.Sum(along => along * along)), shells.Q[peak], Math.PI / size.Max());
        Assert.Equal(0.5, s[peak] * shells.Modes[peak] / lattice.Sites, 1e-12);
        Assert.Equal(lattice.Sites, shells.Modes.Sum());
    }

    [Fact]
    public void The_width_is_that_of_least_squares_over_all_modes_of_a_ring()
    {
        var (random, lattice) = (new Random(5), new Lattice([200], Periodic: true));
        double[] q = [.. Enumerable.Range(0, 200).Select(mode => 2 * Math.PI * Math.Min(mode, 200 - mode) / 200)];
        double[] s = [.. q.Select(at => (0.5 + random.NextDouble()) / (1 + 9 * at * at))];
        var (_, width) =
            Fit.Curve(q, s, (height, w, at) => height * Math.Pow(2, -4 * at * at / (w * w)), 1, 1, 1e-13, 10_000);

        var shells = Shells.Of(lattice);
        Assert.Equal(width, GaussianFit.Of(shells, shells.Average(s)).Value.Width, 1e-5);
    }

    [Fact]
    public void A_spectrum_with_no_resolved_peak_at_zero_has_no_width()
    {
        var shells = Shells.Of(new Lattice([64], Periodic: true));
        Assert.Null(GaussianFit.Of(shells, [.. shells.Q.Select(q => 1 + q)]));
        Assert.Null(GaussianFit.Of(shells, [.. shells.Q.Select(q => q == 0 ? 1.0 : 0)]));
        Assert.Null(GaussianFit.Of(shells, new double[shells.Q.Length]));
    }

    [Fact]
    public void The_jackknife_error_is_the_scatter_of_the_width_between_runs()
    {
        const int Runs = 120, Sites = 64;
        var (random, lattice) = (new Random(6), new Lattice([Sites], Periodic: true));
        StructureFactor[] runs =
        [
            .. Enumerable.Range(0, Runs).Select(_ =>
                SpectrumSums.Of(lattice, 0, [.. Enumerable.Range(0, 60).Select(_ => Smoothed())]).Mean(lattice)),
        ];

        // A standard deviation from n runs has the relative error 1/√(2n).
        double ratio = runs.Select(run => run.WidthError.Value).RootMeanSquare()
            / runs.Select(run => run.Fit.Value.Width).StandardDeviation();
        Assert.Equal(1, ratio, 4 / Math.Sqrt(2 * Runs));

        double[] Smoothed()
        {
            double[] noise = [.. Normal.Samples(random, 0, 1).Take(Sites)], kernel = [1, 4, 6, 4, 1];
            double Smoothed(int site) => kernel.Select((weight, i) => weight * noise[(site + i) % Sites]).Sum();
            return [.. noise.Select((_, site) => Smoothed(site))];
        }
    }
}
