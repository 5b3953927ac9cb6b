using System.CommandLine;
using System.Runtime.InteropServices;
using KzActors.Actors;
using KzActors.Cli.Chaos;
using KzActors.Cli.Processes;
using KzActors.Cli.Shell;
using KzActors.Cluster;
using KzActors.Cluster.Transport;
using KzActors.Hosting;

namespace KzActors.Cli.Commands;

internal sealed class WorkerCommand
{
    private readonly Option<HostAndPort> _join =
        SecurityOptions.Address("--join", "Where the coordinator listens.", required: true);
    private readonly Option<int?> _threads = Options.Threads();
    private readonly Option<int?> _wait = Options.Count(
        "--wait", "Give up after this many seconds without a coordinator. Default: wait for ever.", int.MaxValue);

    private readonly Option<bool> _tethered = Tether.Option();
    private readonly SecurityOptions _security = new();

    public static Command Create()
    {
        var self = new WorkerCommand();
        var command = new Command("worker", "Simulate for a coordinator until its run is complete. Needs no files.")
        {
            self._join, self._threads, self._wait, self._tethered,
        };
        self._security.AddTo(command);
        command.SetAction(Call.Action(self.RunAsync));
        return command;
    }

    private static async Task<int> RunTetheredAsync(WorkerSettings settings, TextWriter parent)
    {
        // Ctrl-C reaches the whole process group, and the coordinator needs its workers for the last checkpoint.
        using var leave = new CancellationTokenSource();
        using var ignored = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        using var obeyed = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal =>
        {
            signal.Cancel = true;
            _ = leave.CancelAsync();
        });

        Worker? worker = null;
        var tether = Tether.Hold(line => worker?.Inject(InnerFault.Parse(line)));
        worker = new Worker(settings with
        {
            Security = settings.Security with { Key = tether.Key },
            Sharing = tether.Sharing,
            Joined = () => parent.WriteLine(Tether.Joined),
        });
        try
        {
            await worker.RunAsync(leave.Token);
            return ExitCode.Finished;
        }
        catch (OperationCanceledException)
        {
            return ExitCode.Terminated;
        }
    }

    private async Task<int> RunAsync(Call call)
    {
        var coordinator = call.Value(_join)!;
        if (coordinator is { Port: 0 } or { Host: "0.0.0.0" or "::" })
        {
            throw new CommandException(
                $"--join needs the coordinator's own name or address and its port, not {coordinator}.");
        }

        var settings = new WorkerSettings(
            coordinator,
            _security.Read(call),
            call.Value(_threads) ?? Environment.ProcessorCount,
            (uplink, post) => BatchRunner.Props(LocalNode.ReadSweep, uplink, post),
            call.Log.Logger)
        {
            Patience = call.Value(_wait) is int seconds ? TimeSpan.FromSeconds(seconds) : null,
        };
        if (call.Value(_tethered))
        {
            return await RunTetheredAsync(settings, call.Output);
        }

        await new Worker(settings).RunAsync(call.Interrupted);
        call.Error.WriteLine("The run is complete.");
        return ExitCode.Finished;
    }
}
