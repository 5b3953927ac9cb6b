using System.Diagnostics;
using KzActors.Actors;
using KzActors.Models;
using Spectre.Console;

namespace KzActors.Cli.Shell;

/// <summary>
/// Progress on standard error: a bar on a terminal, and elsewhere plain lines that grow further apart.
/// </summary>
internal static class ProgressDisplay
{
    private const double FirstLineSeconds = 2, MostSecondsBetweenLines = 600;

    public static Task<T> ShowAsync<T>(Call call, string name, Sweep sweep, Func<Action<Standing>, Task<T>> work)
    {
        long replicas = (long)sweep.PointCount * sweep.Replicas;
        return call.Error == Console.Error && !Console.IsErrorRedirected
            && Environment.GetEnvironmentVariable("TERM") != "dumb"
            ? Bar(call, name, replicas, work)
            : work(Lines(call, name, replicas));
    }

    public static string Describe(Standing now, long replicas) =>
        $"{Math.Floor(100 * now.Fraction + 1e-6)}%, {now.Finished} of {replicas} replicas" + now switch
        {
            { Finished: var finished } when finished == replicas => "",
            { Remaining: { } remaining } => $", {Names.OfSeconds(Math.Ceiling(remaining.TotalSeconds))} left",
            _ => "",
        };

    private static Action<Standing> Lines(Call call, string name, long replicas)
    {
        var clock = Stopwatch.StartNew();
        double due = FirstLineSeconds;
        return now =>
        {
            if (clock.Elapsed.TotalSeconds >= due)
            {
                due = clock.Elapsed.TotalSeconds + Math.Clamp(due / 4, 2 * FirstLineSeconds, MostSecondsBetweenLines);
                call.Error.WriteLine($"{name}: {Describe(now, replicas)}{Waiting(now)}");
            }
        };
    }

    private static async Task<T> Bar<T>(Call call, string name, long replicas, Func<Action<Standing>, Task<T>> work)
    {
        var console =
            AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(call.Error), Interactive = InteractionSupport.Yes });
        call.Say = console.WriteLine;
        try
        {
            return await console.Progress()
                .AutoClear(true)
                .Columns(new ProgressBarColumn { Width = 24 }, new TaskDescriptionColumn { Alignment = Justify.Left })
                .StartAsync(context =>
                {
                    var bar = context.AddTask(Markup.Escape(name), maxValue: 1);
                    return work(now =>
                    {
                        bar.Value = now.Fraction;
                        bar.Description = Markup.Escape(call.Interrupted.IsCancellationRequested
                            ? $"{name}: checkpointing"
                            : $"{name}: {Describe(now, replicas)}{Waiting(now)}");
                    });
                });
        }
        finally
        {
            call.Say = null;
        }
    }

    private static string Waiting(Standing now) =>
        now is { Nodes: 0, Fraction: < 0.999999, Elapsed.TotalSeconds: > 1 } ? ", waiting for workers" : "";
}
