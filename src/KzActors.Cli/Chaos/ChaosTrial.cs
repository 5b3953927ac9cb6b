using System.Globalization;
using KzActors.Cli.Processes;
using KzActors.Cli.Shell;
using KzActors.Storage;

namespace KzActors.Cli.Chaos;

/// <summary>A fault, and what it cost.</summary>
/// <param name="Recovery">From the end of the fault. Null if the run finished first.</param>
/// <param name="Redone">In replicas' worth.</param>
internal sealed record Incident(int Round, Fault Fault, TimeSpan? Recovery, double Redone);

/// <summary>Runs a sweep undisturbed, and then under faults as many times as it takes to inject them all.</summary>
/// <param name="run">The arguments of <c>kz run</c>, but for the directory.</param>
internal sealed class ChaosTrial(Call call, string[] run, string directory, int workers, int threads)
{
    private const int MostEmptyRounds = 3;

    private readonly string _undisturbed = Path.Combine(directory, "undisturbed");

    public List<Incident> Incidents { get; } = [];

    /// <returns>Whether every disturbed run gave the undisturbed bytes.</returns>
    public async Task<bool> RunAsync(Queue<Fault> faults)
    {
        call.Error.WriteLine("Running the sweep undisturbed, in one process.");
        await RunUndisturbedAsync();
        call.Output.WriteLine(Line("", "fault", "victim", "lasted", "recovery", "redone"));
        bool same = true;
        for (int round = 1, empty = 0; faults.Count > 0; round++)
        {
            int before = faults.Count;
            string disturbed = Path.Combine(directory, $"disturbed-{round}");
            await DisturbAsync(round, disturbed, faults);
            string[] different = ResultComparison.Differences(_undisturbed, disturbed);
            same &= different is [];
            string verdict = different is [] ? "the bytes match" : $"DIFFERENT in {string.Join(", ", different)}";
            call.Output.WriteLine($"{disturbed}: {verdict}.");
            empty = faults.Count == before ? empty + 1 : 0;
            if (empty == MostEmptyRounds && same)
            {
                throw new CommandException(
                    "The sweep ends before a fault can hit it. Give it a few seconds' work, with --set replicas=N.");
            }

            if (!same)
            {
                break;
            }
        }

        return same;
    }

    public string Table() => string.Concat(Incidents
        .Select(i => string.Create(
            CultureInfo.InvariantCulture,
            $"{i.Round},{i.Fault.Name},{i.Fault.Victim},{i.Fault.Lasting.TotalSeconds:0.###},"
            + $"{i.Recovery?.TotalSeconds:0.###},{i.Redone:0.###}\n"))
        .Prepend("round,fault,victim,lasted_s,recovery_s,redone_replicas\n"));

    private static string Line(
        string number, string fault, string victim, string lasted, string recovery, string redone) =>
        $"{number,4}  {fault,-18}  {victim,-11}  {lasted,7}  {recovery,9}  {redone,16}";

    private static string Seconds(TimeSpan time) => time.TotalSeconds.ToString("0.0 s", CultureInfo.InvariantCulture);

    private async Task RunUndisturbedAsync()
    {
        await using var plain =
            new Child([.. run, "--out", _undisturbed, "--threads", $"{workers * threads}"], new Tether(null, 1));
        int code = await plain.Exited.WaitAsync(call.Interrupted);

        // A sweep with failed points still has results, which faults must not change either.
        if (!ResultComparison.Tables.All(name => File.Exists(Path.Combine(_undisturbed, name))))
        {
            throw new CommandException(
                string.Join(Environment.NewLine, ["The undisturbed run failed.", .. plain.Complaints]),
                code == ExitCode.BadInput ? code : ExitCode.Failed);
        }
    }

    private async Task DisturbAsync(int round, string path, Queue<Fault> faults)
    {
        await using var cluster = new DisturbedRun([.. run, "--out", path], path, workers, threads, call.Interrupted);
        double redone = 0;
        for (var recovery = await cluster.RecoverAsync(); recovery is not null && faults.TryPeek(out var fault);)
        {
            if (!await cluster.InflictAsync(fault))
            {
                break;
            }

            recovery = await cluster.RecoverAsync();
            double total = await cluster.RedoneAsync();
            Incidents.Add(new Incident(round, faults.Dequeue(), recovery, Math.Max(0, total - redone)));
            redone = total;
            call.Output.WriteLine(Line(
                $"{Incidents.Count}",
                fault.Name,
                fault.Victim,
                Seconds(fault.Lasting),
                recovery is { } time ? Seconds(time) : "run ended",
                $"{Incidents[^1].Redone:0.00} replicas"));
        }

        if (await cluster.FinishAsync() != ExitCode.Finished)
        {
            Array.ForEach(cluster.Complaints, call.Error.WriteLine);
        }
    }
}
