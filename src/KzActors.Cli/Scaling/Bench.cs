using KzActors.Actors;
using KzActors.Cli.Processes;
using KzActors.Cli.Shell;
using KzActors.Cluster;
using KzActors.Hosting;
using KzActors.Models;
using KzActors.Storage;

namespace KzActors.Cli.Scaling;

/// <summary>Times one sweep under one arrangement after another, and compares the bytes of their results.</summary>
internal sealed class Bench(Call call, string directory) : IAsyncDisposable
{
    /// <summary>A short sweep is run again, and its best time counts, until one of these is reached.</summary>
    private const int MostRepeats = 3, EnoughSeconds = 2;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(2);

    /// <summary>Not the call's: the comings and goings of workers would break up the progress lines.</summary>
    private readonly RunLog _log = new();
    private readonly List<Trial> _trials = [];
    private INodePool? _pool;

    public IReadOnlyList<Trial> Trials => _trials;

    private string Reference => Path.Combine(directory, "tables");

    private long NetworkBytes => (_pool as ClusterPool)?.Traffic.Bytes ?? 0;

    /// <param name="arranged">The sweep with the arrangement's decomposition.</param>
    public async Task<Trial> TryAsync(Arrangement arrangement, Sweep arranged)
    {
        await PrepareNodesAsync(arrangement, arranged);
        var (number, split) = (_trials.Count + 1, Split.Of(arrangement, arranged));
        var repeats = new List<Trial>();
        while (repeats.Count < MostRepeats && repeats.Sum(trial => trial.Seconds) < EnoughSeconds)
        {
            long before = NetworkBytes;
            using var run = RunDirectory.InMemory(arranged);
            var (results, cost, elapsed) = await ProgressDisplay.ShowAsync(
                call, $"setting {number}", run.Sweep,
                progress => SweepRun.RunAsync(run, _pool!, _log, progress, call.Interrupted));
            if (ResultTable.PrintFailures(call.Error, results))
            {
                throw new CommandException("A sweep with a failed point cannot be timed.", ExitCode.Failed);
            }

            // Once the tables have differed they are evidence, and no repeat may replace them.
            bool same = repeats.TrueForAll(trial => trial.SameBytes) && Compare(results, number);
            repeats.Add(new Trial(number, arrangement, split, elapsed.TotalSeconds, cost, NetworkBytes - before, same));
        }

        _trials.Add(repeats.MinBy(trial => trial.Seconds)! with { SameBytes = repeats[^1].SameBytes });
        return _trials[^1];
    }

    public async ValueTask DisposeAsync()
    {
        await CloseNodesAsync();
        _log.Dispose();
    }

    private bool Compare(Observables.SweepResults results, int number)
    {
        string tables = Directory.Exists(Reference) ? Path.Combine(directory, $"tables-{number}") : Reference;
        ResultFiles.WriteTables(Directory.CreateDirectory(tables).FullName, results);
        bool same = ResultComparison.Differences(Reference, tables) is [];
        if (same && tables != Reference)
        {
            Directory.Delete(tables, recursive: true);
        }

        return same;
    }

    private async Task PrepareNodesAsync(Arrangement next, Sweep arranged)
    {
        if (_trials is [.., { Arrangement: var last }] && (last.Threads, last.Workers) == (next.Threads, next.Workers))
        {
            return;
        }

        await CloseNodesAsync();
        _log.WriteTo(Path.Combine(directory, "scale.log"));
        _pool = next.Workers == 0
            ? new LocalNode(next.Threads, _log.Logger)
            : await LocalCluster.StartAsync(next.Workers, next.Threads, _log.Logger);
        if (next.Workers > 0 || _trials.TrueForAll(trial => trial.Arrangement.Workers > 0))
        {
            await WarmUpAsync(arranged);
        }
    }

    /// <summary>Keeps the joining of workers and the compiling of code out of a process's first trial.</summary>
    private async Task WarmUpAsync(Sweep sweep)
    {
        using var enough = CancellationTokenSource.CreateLinkedTokenSource(call.Interrupted);
        using var run = RunDirectory.InMemory(sweep);
        bool begun = false;
        void Watch(Standing now)
        {
            if (!begun && (begun = now.Fraction > 0))
            {
                enough.CancelAfter(WarmUp);
            }
        }

        try
        {
            await SweepRun.RunAsync(run, _pool!, _log, Watch, enough.Token);
        }
        catch (OperationCanceledException) when (!call.Interrupted.IsCancellationRequested)
        {
            // Warm enough.
        }
    }

    private async Task CloseNodesAsync()
    {
        if (Interlocked.Exchange(ref _pool, null) is { } open)
        {
            open.Finish();
            await open.DisposeAsync();
        }
    }
}
