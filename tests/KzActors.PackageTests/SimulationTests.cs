using System.Globalization;

namespace KzActors.PackageTests;

public sealed class SimulationTests : IDisposable
{
    private const string Quench = """
        model = evolution
        sweep.mu = [0.01, 0.02, 0.04]
        lattice.size = 64
        replicas = 16
        """;

    private readonly string _directory = Directory.CreateTempSubdirectory("kz").FullName;

    public void Dispose() => Directory.Delete(_directory, recursive: true);

    [Fact]
    public async Task A_model_built_in_code_reaches_its_Poisson_distribution()
    {
        var results = await Immigration().Sweep("k", 5, 20).Set("replicas=400").Build().RunAsync();

        Assert.Equal([5, 20], results.Points.Select(point => point.Parameters["k"]));
        Assert.All(results.Points, point =>
        {
            Assert.Equal([0, 0.5, 1, 1.5, 2], point.Times);
            double expected = point.Parameters["k"] * (1 - Math.Exp(-2)), error = Math.Sqrt(expected / 10 / 400);
            Assert.InRange(point.Series("A")[^1]!.Mean, expected - 4 * error, expected + 4 * error);
        });
    }

    [Fact]
    public async Task Two_models_run_at_once_as_they_do_alone()
    {
        Simulation[] both = [Immigration().Build(), Simulation.Parse(Quench)];
        static IEnumerable<double> Means(SimulationResults results) =>
            results.Points[0].Series("A").Select(mean => mean!.Mean);

        var together = await Task.WhenAll(both.Select(simulation => simulation.RunAsync()));
        foreach (var (simulation, results) in both.Zip(together))
        {
            Assert.Equal(Means(results), Means(await simulation.RunAsync(new() { Threads = 1 })));
        }
    }

    [Fact]
    public async Task Typed_results_are_those_of_the_files_in_a_host_that_writes_decimal_commas()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = commas;
        string file = Path.Combine(_directory, "quench.conf"), run = Path.Combine(_directory, "run");
        await File.WriteAllTextAsync(file, Quench);
        var results = await Simulation.Load(file, "seed=7").RunAsync(new() { Directory = run });

        string[][] rows = [.. File.ReadLines(Path.Combine(run, "summary.csv")).Select(line => line.Split(','))];
        int column = Array.IndexOf(rows[0], "g_hat");
        Assert.Equal(
            rows.Skip(1).Select(row => double.Parse(row[column], CultureInfo.InvariantCulture)),
            results.Points.Select(point => point.GHat!.Mean));
        Assert.All(
            results.Points, point => Assert.Equal(point.Frozen, point.Replicas.Count(replica => replica.GHat > 0)));
        Assert.Contains(results.Fits, fit => fit is { Observable: "g_hat", Parameter: "mu", Exponent: > 0 });
        Assert.Equal(results.Points[2].Gamma, (await Simulation.ResumeAsync(run)).Points[2].Gamma);
    }

    [Fact]
    public async Task A_cancelled_run_goes_on_from_where_it_was()
    {
        var endless = Immigration().Time(0, 1e9, 1e4).Set("replicas=1", "method=exact").Build();
        double reached = await RunUntil(0, (options, stop) => endless.RunAsync(options, stop));
        double resumed = await RunUntil(-1, (options, stop) => Simulation.ResumeAsync(_directory, options, stop));
        Assert.True(reached > 0 && resumed >= reached, $"{reached}, then {resumed}");
    }

    [Fact]
    public async Task Mistakes_name_their_cause()
    {
        Assert.Contains(
            "replicas", Assert.Throws<InputException>(() => Simulation.Parse($"{Quench}\nreplicsa = 2")).Message);
        var results = await Immigration().Reaction("odd", "1 - t", ("A", 1)).Build().RunAsync();
        Assert.Contains("odd", results.Points[0].Failure);
    }

    private static SimulationBuilder Immigration() => new SimulationBuilder()
        .Parameter("k", 5)
        .Species("A", initial: "0", hop: "0.5")
        .Reaction("arrive", "k", ("A", +1))
        .Reaction("die", "A", ("A", -1))
        .Time(start: 0, end: 2, sample: 0.5)
        .Set("lattice.size=10");

    /// <returns>The first fraction reported beyond the given one, at which the run was cancelled.</returns>
    private async Task<double> RunUntil(double beyond, Func<SimulationOptions, CancellationToken, Task> run)
    {
        using var stop = new CancellationTokenSource();
        var watch = new Watch(beyond, stop);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => run(new() { Directory = _directory, Progress = watch }, stop.Token));
        return watch.Fraction;
    }

    private sealed class Watch(double beyond, CancellationTokenSource stop) : IProgress<SimulationProgress>
    {
        public double Fraction { get; private set; }

        public void Report(SimulationProgress value)
        {
            if (value.Fraction > beyond && !stop.IsCancellationRequested)
            {
                Fraction = value.Fraction;
                stop.Cancel();
            }
        }
    }
}
