using KzActors.Configuration;
using KzActors.Hosting;
using KzActors.Observables;
using KzActors.Storage;
using KzActors.Theory;

namespace KzActors.Tests.Theory;

/// <summary>
/// The lattice theory against the engine, on a model that is not in the paper. With 10⁶ particles a site and δ = 0.001
/// the nonlinear terms are a thousandth of the linear ones, and the lattices are large enough to average themselves.
/// </summary>
public class SimulationTests
{
    [Theory]
    [InlineData("1024")]
    [InlineData("[40, 40]")]
    public async Task Linear_noise_describes_a_large_population(string size)
    {
        const int Replicas = 24;
        var sweep = SweepReader.ReadText($$"""
            {{Undecided.Sweep}}
            replicas = {{Replicas}}
            lattice.size = {{size}}
            observe.delta = 0.001
            time { end = 75, sample = 0.25 }
            decomposition.sites-per-actor = all
            """);
        var (results, point) = (await Run(sweep), sweep.PointAt(0));
        var (measured, predicted) = (results.Summary[0], LatticeTheory.Predict(point));

        Assert.Equal(Replicas, measured.Frozen);
        Assert.Equal(predicted.GHat.Value, measured.GHat.Value.Mean, 4 * measured.GHat.Value.Se.Value);
        Assert.Equal(predicted.Rho.Value, measured.RhoRaw.Value.Mean, 4 * measured.RhoRaw.Value.Se.Value);
        Assert.Equal(predicted.Gamma.Value, measured.Gamma.Value, 4 * measured.GammaSe.Value);

        var noise = new LinearNoise(MeanField.Of(point).Value, LatticeModes.Of(sweep.Lattice));
        foreach (var row in results.TimeSeries(0).Where(row => row.Time is 2 or 20 or 35 or 50))
        {
            double expected = noise.Path(row.Time).Last().MeanSquare;
            Assert.Equal(expected, row.Phi2.Value.Mean, 4 * row.Phi2.Value.Se.Value);
        }
    }

    private static async Task<SweepResults> Run(KzActors.Models.Sweep sweep)
    {
        using var run = RunDirectory.InMemory(sweep);
        using var log = new RunLog();
        await using var node = new LocalNode(1, log.Logger);
        return (await SweepRun.RunAsync(run, node, log, null, CancellationToken.None)).Results;
    }
}
