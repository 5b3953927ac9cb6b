using KzActors.Actors;
using KzActors.Cli.Figures;
using KzActors.Cli.Shell;
using KzActors.Storage;

namespace KzActors.Cli.Scaling;

/// <summary>The trials of <c>kz scale</c> as a table, a CSV file and plots. Speed-ups are against the first.</summary>
internal sealed class ScaleReport(IReadOnlyList<Trial> trials)
{
    /// <summary>Times this close are within the noise of a quiet machine.</summary>
    private const double Tie = 1.03;

    private static readonly string[] Columns =
    [
        "setting", "block", "replicas_per_batch", "threads", "workers", "placement", "seconds", "speed_up", "messages",
        "bytes", "network_bytes", "busy_seconds", "waiting_seconds", "lane_use", "imbalance", "same_bytes",
    ];

    /// <summary>Of those that tie for the fastest, the one that takes the fewest processes and cores.</summary>
    public Trial Recommended => trials
        .Where(trial => trial.Seconds <= Tie * trials.Min(other => other.Seconds))
        .MinBy(trial => (trial.Split.Workers, trial.Split.Cores, trial.Number))!;

    public void Print(TextWriter output)
    {
        TextTable.Print(output,
        [
            [
                "#", "block", "batch", "threads", "workers", "placement", "seconds", "speed-up", "messages", "sent",
                "network", "waiting", "lane use", "imbalance", "results",
            ],
            .. trials.Select(Cells),
        ]);
        output.WriteLine();
        if (trials.Where(trial => !trial.SameBytes).Select(trial => trial.Number).ToList() is [_, ..] odd)
        {
            output.WriteLine(
                $"The results of setting {string.Join(", ", odd)} DIFFER from the first's. "
                + "Please report this, with the directory.");
            return;
        }

        output.WriteLine($"All {trials.Count} setting(s) gave the same bytes.");
        string gain = Recommended.Number == 1 ? "the first" : $"{SpeedUp(Recommended):0.00} times as fast as the first";
        output.WriteLine($"Recommended: setting {Recommended.Number}, {gain}. Give these options to 'kz run':");
        output.WriteLine($"  {Recommended.Arrangement.Options}");
    }

    public void WriteCsv(string directory) => CsvWriter.Write(Path.Combine(directory, "scale.csv"), Columns, table =>
    {
        foreach (var trial in trials)
        {
            var (split, cost) = (trial.Split, trial.Cost);
            table.Number(trial.Number).Text(split.Block).Number(split.Batch).Number(split.Threads).Number(split.Workers)
                .Text(split.PlacementName).Number(trial.Seconds).Number(SpeedUp(trial))
                .Number(cost.Messages).Number(cost.Bytes).Number(trial.NetworkBytes)
                .Number(cost.BusySeconds).Number(cost.WaitingSeconds).Number(trial.LaneUse).Number(cost.Imbalance)
                .Number(trial.SameBytes ? 1 : 0).EndRow();
        }
    });

    public void Draw(string directory)
    {
        string figures = Path.Combine(directory, "figures");
        Bars("time", "Time", "seconds", trial => trial.Seconds);
        Bars("messages", "Messages", "between site actors", trial => trial.Cost.Messages);
        Bars("waiting", "Waiting", "% of the site actors' time", trial => 100 * trial.Waiting);
        Bars("lane-use", "Vector lanes in use", "%", trial => 100 * trial.LaneUse);
        Bars("imbalance", "Imbalance", "busiest site actor over the mean", trial => trial.Cost.Imbalance);
        Lines("by-threads", "threads in all", trial => trial.Split.Cores, log: false, trial =>
            $"block {trial.Arrangement.SitesPerActor ?? "as given"}, "
            + $"batch {trial.Arrangement.ReplicasPerBatch ?? "as given"}"
            + (trial.Split.PlacementName is { } placement ? $", workers by {placement}" : ""));
        Lines("by-block", "sites per actor", trial => trial.Split.Sites, log: true, trial =>
            $"batch {trial.Arrangement.ReplicasPerBatch ?? "as given"}, {trial.Split.Nodes}");
        Lines("by-batch", "replicas per batch", trial => trial.Split.Batch, log: true, trial =>
            $"block {trial.Split.Block}, {trial.Split.Nodes}");

        void Bars(string name, string title, string unit, Func<Trial, double?> value) =>
            SimpleFigure.Bars(name, title, unit, trials.Select(trial => (Label(trial), value(trial) ?? 0)))
                .Save(figures);

        // A line joins trials that differ only in what is plotted.
        void Lines(string name, string label, Func<Trial, double> x, bool log, Func<Trial, string> rest)
        {
            var lines = trials.GroupBy(rest)
                .Where(line => line.DistinctBy(x).Count() > 1)
                .Select(line => (line.Key, line.Select(trial => (x(trial), SpeedUp(trial)))))
                .ToList();
            if (lines.Count > 0)
            {
                SimpleFigure.Lines(name, $"Speed-up against {label}", label, "speed-up", lines, log).Save(figures);
            }
        }
    }

    /// <summary>After the first, a bar has room only for what differs from it.</summary>
    private string Label(Trial trial)
    {
        var traits = trial.Split.Traits.Except(trial.Number == 1 ? [] : trials[0].Split.Traits);
        return $"{trial.Number}: {string.Join(", ", traits.DefaultIfEmpty("as 1"))}";
    }

    private double SpeedUp(Trial trial) => trials[0].Seconds / trial.Seconds;

    private string[] Cells(Trial trial) =>
    [
        $"{trial.Number}", trial.Split.Block, $"{trial.Split.Batch}", $"{trial.Split.Threads}",
        trial.Split.Workers > 0 ? $"{trial.Split.Workers}" : "", trial.Split.PlacementName ?? "",
        $"{trial.Seconds:0.00}", $"{SpeedUp(trial):0.00}", $"{trial.Cost.Messages:N0}", Names.OfBytes(trial.Cost.Bytes),
        trial.NetworkBytes > 0 ? Names.OfBytes(trial.NetworkBytes) : "",
        $"{trial.Waiting:0%}", $"{trial.LaneUse:0%}", $"{trial.Cost.Imbalance:0.00}",
        trial.SameBytes ? "same" : "DIFFER",
    ];
}
