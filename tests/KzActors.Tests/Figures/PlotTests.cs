using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Configuration;
using KzActors.Observables;
using OxyPlot;

namespace KzActors.Tests.Figures;

public sealed class PlotTests
{
    [Theory]
    [InlineData(true, 0.01, 0.02, 0.04)]
    [InlineData(true, 30.0, 20000.0)]
    [InlineData(false, 1.0, 4.0, 7.0, 10.0)]
    [InlineData(false, 0.0, 1.0, 100.0)]
    [InlineData(false, 5.0)]
    public void A_parameter_in_equal_ratios_gets_a_logarithmic_axis(bool logarithmic, params double[] values) =>
        Assert.Equal(logarithmic, Scale.For("", values).Logarithmic);

    [Theory]
    [InlineData(100)]
    [InlineData(5000)]
    public void Exponential_growth_from_zero_gets_a_logarithmic_axis_however_long(int samples)
    {
        var data = Enumerable.Range(0, samples)
            .Select(step => new Datum(step, step == 0 ? 0 : Math.Exp(10.0 * step / samples)));
        Assert.True(TimePlots.Of([new Trace(null, Palette.Blue, data.ToList().Thinned())], "").Y.Logarithmic);
    }

    [Theory]
    [InlineData(3, 1, -1, -1, -1, -1, -1, 1, 1)]
    [InlineData(4, 1, 1, -1, 1, 1, 1)]
    [InlineData(0, 1)]
    public void The_site_that_is_shown_is_in_the_middle_of_the_widest_domain(int site, params int[] phi) =>
        Assert.Equal(
        site, TimePlots.ShownSite(new History(0, [phi.Length], [new Frame(0, [], [.. phi.Select(Convert.ToDouble)])])));

    [Fact]
    public void An_axis_that_counts_has_whole_ticks() =>
        Assert.Equal(["1", "2"], new Scale("") { From = 0.9, To = 2.1, Whole = true }.Ticks(300, _ => 30).Labels);

    [Fact]
    public void A_box_shows_its_front_top_and_right_faces()
    {
        // Each site's value is its depth.
        double[] depths = [.. Enumerable.Range(0, 1000).Select(site => (double)(site / 100))];
        var canvas = new Canvas();
        Snapshots.Of([10, 10, 10], depths, "", null)
            .Draw(canvas, new OxyRect(0, 0, 400, 400), new OxyRect(50, 50, 280, 280));
        var raster = canvas.Marks.OfType<Picture>().Single().Raster;
        int At(double right, double up) =>
            raster.Pixels[(int)((1 - up) * raster.Height) * raster.Width + (int)(right * raster.Width)];
        Assert.Equal(
            [0, 254, 254, 255, 255], [At(0.3, 0.3), At(0.6, 0.99), At(0.99, 0.6), At(0.02, 0.98), At(0.98, 0.02)]);
    }

    [Fact]
    public void The_cells_branches_are_a_pitchfork_at_the_papers_bifurcation()
    {
        var point = SweepReader.ReadText("model = cells, parameters.mu = 0.01").PointAt(0);
        var branches = Branch.Between(point, point.Ramp(), 0, 100);
        Assert.Equal([true, false, true, true], branches.Select(branch => branch.Stable));
        Assert.All(branches, branch => Assert.Equal(2 * Math.Pow(3, -1.25), 0.01 * branch.Path[0].Time, 1e-5));
        Assert.Equal(branches[2].Path[^1].State[0], branches[3].Path[^1].State[1], 1e-3);
    }
}
