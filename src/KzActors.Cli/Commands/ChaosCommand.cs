using System.CommandLine;
using KzActors.Cli.Chaos;
using KzActors.Cli.Shell;
using KzActors.Configuration;
using KzActors.Storage;

namespace KzActors.Cli.Commands;

internal sealed class ChaosCommand
{
    private const int DefaultWorkers = 2;

    private readonly Argument<string> sweep = Options.Sweep();
    private readonly Option<string> directory = Options.Out();
    private readonly Option<string[]> set = Options.Set();
    private readonly Option<int?> faults =
        Options.Count("--faults", "How many faults to inject. Default: one of each kind.", 1_000_000);
    private readonly Option<string> only = new("--only")
    {
        Description = $"Inject only these kinds, separated by commas: {KindNames}.",
        HelpName = "KINDS",
    };

    private readonly Option<int> seed = new("--seed")
    {
        Description = "Chooses the faults. The sweep keeps its own seed.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    private readonly Option<int?> workers = Options.Count(
        "--workers", $"How many worker processes to start. Default: {DefaultWorkers}.", ClusterOptions.MostLocalWorkers);

    private readonly Option<int?> threads = Options.Count(
        "--threads", "How many threads each worker simulates on. Default: its share of the cores.", Options.MostThreads);

    private static string KindNames => string.Join(", ", Fault.Kinds.Select(Fault.NameOf));

    public static Command Create()
    {
        var self = new ChaosCommand();
        var command = new Command("chaos", "Run a sweep under injected faults, and compare it with an undisturbed run.")
        {
            self.sweep, self.directory, self.set, self.faults, self.only, self.seed, self.workers, self.threads,
        };
        command.SetAction(Call.Action(self.RunAsync));
        return command;
    }

    private static FaultKind KindNamed(string name) =>
        Fault.Kinds.Where(kind => Fault.NameOf(kind).Equals(name, StringComparison.OrdinalIgnoreCase))
            .ToArray() is [var kind]
            ? kind
            : throw new CommandException($"'{name}' is not a kind of fault. --only takes {KindNames}.");

    private static string Summary(List<Incident> incidents)
    {
        double[] seconds = [.. incidents.Select(incident => incident.Recovery?.TotalSeconds).OfType<double>().Order()];
        string recovery = seconds is []
            ? ""
            : $"Recovery took {seconds[seconds.Length / 2]:0.0} s in the median and {seconds[^1]:0.0} s at most. ";
        return $"{incidents.Count} faults. {recovery}Work redone: {incidents.Sum(each => each.Redone):0.0} replicas.";
    }

    private async Task<int> RunAsync(Call call)
    {
        // Faults come every few seconds, and a run that checkpointed less often would never get past them.
        string[] overrides = ["checkpoint.every=1s", .. call.Value(set) ?? []];
        SweepReader.ReadFile(call.Value(sweep), overrides);
        string path = call.Value(directory)!;
        int count = call.Value(workers) ?? DefaultWorkers;
        var kinds =
            call.Value(only)?.Split(',', StringSplitOptions.TrimEntries).Select(KindNamed).ToArray() ?? Fault.Kinds;
        var plan = Fault.Sequence(call.Value(seed), count, kinds).Take(call.Value(faults) ?? kinds.Length);
        string[] run =
            ["run", Path.GetFullPath(call.Value(sweep)), .. overrides.SelectMany(text => (string[])["--set", text])];
        OutputDirectory.CreateEmpty(path);
        var trial = new ChaosTrial(
            call, run, path, count, call.Value(threads) ?? Math.Max(1, Environment.ProcessorCount / count));
        try
        {
            bool same = await trial.RunAsync(new Queue<Fault>(plan));
            call.Output.WriteLine(Summary(trial.Incidents));
            call.Output.WriteLine(same
                ? "No byte of the results changed."
                : "The results CHANGED. Please report this, with the directory.");
            return same ? ExitCode.Finished : ExitCode.Failed;
        }
        finally
        {
            await File.WriteAllTextAsync(Path.Combine(path, "faults.csv"), trial.Table());
        }
    }
}
