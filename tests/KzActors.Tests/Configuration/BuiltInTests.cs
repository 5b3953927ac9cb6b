using KzActors.Configuration;

namespace KzActors.Tests.Configuration;

public class BuiltInTests
{
    public static TheoryData<string> Sweeps => [.. BuiltIn.SweepNames];

    [Theory]
    [MemberData(nameof(Sweeps))]
    public void A_shipped_sweep_is_written_out_and_read_back_unchanged(string name)
    {
        var written = SweepWriter.Write(SweepReader.ReadText(BuiltIn.Sweep(name)));
        Assert.Equal(written, SweepWriter.Write(SweepReader.ReadText(written)));
    }

    [Fact]
    public async Task Noise_draws_Turing_stripes_below_the_threshold()
    {
        var results = await Simulation.Parse(
            BuiltIn.Sweep("turing"), "sweep.b=[1, 2.2]", "lattice.size=64", "time.end=15",
                "decomposition.sites-per-actor=all").RunAsync();
        var (far, near) = (results.Points[0], results.Points[1]);

        // Uncorrelated counts would have a mean square of 1 and a wall on every other bond; stripes have 2 in 9.
        Assert.True(near.Series("phi2")[^1].Mean > 3 * far.Series("phi2")[^1].Mean);
        Assert.InRange(near.Walls.Mean / 64, 2.0 / 9, 0.4);
    }

    [Fact]
    public async Task The_epidemic_resonates_with_the_seasons()
    {
        var results = await Simulation.Parse(
            BuiltIn.Sweep("epidemic"), "sweep.season=[0, 0.02]", "replicas=8", "time.end=4").RunAsync();
        double[] swings = [.. results.Points
            .Select(point => point.Series("I").TakeLast(50).Select(sample => sample.Mean))
            .Select(year => year.Max() / year.Min())];
        Assert.True(
            swings is [< 1.2, > 1.8], $"Over the last year, I varies by factors of {string.Join(" and ", swings)}.");
    }
}
