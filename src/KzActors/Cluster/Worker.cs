using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using KzActors.Cluster.Links;
using KzActors.Cluster.Transport;
using Serilog;

namespace KzActors.Cluster;

/// <param name="Runner">Makes the actor that carries out orders, given its uplink and its post.</param>
internal sealed record WorkerSettings(
    HostAndPort Coordinator, Security Security, int Threads, Func<IActorRef, IActorRef, Props> Runner, ILogger Log)
{
    /// <summary>How long to go without a coordinator before giving up. Null is for ever.</summary>
    public TimeSpan? Patience { get; init; }

    /// <summary>How many workers share this machine's memory.</summary>
    public int Sharing { get; init; } = 1;

    /// <summary>Called each time that the coordinator has taken the worker on.</summary>
    public Action? Joined { get; init; }
}

/// <summary>
/// The life of a worker process: wait for the coordinator, work for it, and when that ends in trouble, again.
/// </summary>
internal sealed class Worker(WorkerSettings settings)
{
    private static readonly TimeSpan LeaveWithin = TimeSpan.FromSeconds(25);
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    private volatile IActorRef _gateway = ActorRefs.Nobody;

    /// <summary>Returns when the coordinator says that the run is complete.</summary>
    /// <param name="leave">Has the batches in hand checkpointed, and then ends the wait with a cancellation.</param>
    /// <exception cref="ClusterException">The worker was refused, or ran out of patience.</exception>
    public async Task RunAsync(CancellationToken leave)
    {
        while (true)
        {
            using var connection = await ConnectAsync(leave);

            // What follows blocks, and must not do so on the thread that polls the sockets.
            var parting = await Task.Run(() => ServeAsync(connection, leave), CancellationToken.None);
            leave.ThrowIfCancellationRequested();
            if (parting.Trouble is null)
            {
                return;
            }

            settings.Log.Information("Lost the coordinator: {Cause}.", parting.Trouble);

            // The worker is about to offer all its memory again, and its old lattices still fill it.
            GC.Collect();
            await Task.Delay(FirstPause, leave);
        }
    }

    /// <summary>
    /// Takes a <c>CrashSite</c> or an <see cref="Interfere"/>, which is lost on a worker between memberships.
    /// </summary>
    public void Inject(object fault) => _gateway.Tell(fault, ActorRefs.NoSender);

    private async Task<Parting> ServeAsync(Connection connection, CancellationToken leave)
    {
        // Other workers find this one where the coordinator does.
        using var listener = Listen(connection.Local.Address);
        var sockets = new SocketSetup(listener, connection, settings.Security.Key, Task.CompletedTask, settings.Log);
        var system = ClusterSystems.Start(settings.Threads, sockets);
        try
        {
            var parted = new TaskCompletionSource<Parting>(TaskCreationOptions.RunContinuationsAsynchronously);
            _gateway = WorkerGateway.Start(system, settings, parted);
            await ((Task)parted.Task.WaitAsync(leave)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (leave.IsCancellationRequested)
            {
                _gateway.Tell(new Leaving(), ActorRefs.NoSender);
                await Task.WhenAny(parted.Task, Task.Delay(LeaveWithin, CancellationToken.None));
                return new Parting(null);
            }

            return await parted.Task;
        }
        finally
        {
            _gateway = ActorRefs.Nobody;
            connection.Dispose();
            await ClusterSystems.StopAsync(system);
        }
    }

    private static Socket Listen(IPAddress address)
    {
        try
        {
            return Connection.Listen(new IPEndPoint(address, 0));
        }
        catch (SocketException failure)
        {
            throw new ClusterException($"Cannot open a port on {address} for the other workers: {failure.Message}.");
        }
    }

    private async Task<Connection> ConnectAsync(CancellationToken leave)
    {
        var waited = Stopwatch.StartNew();
        for (var pause = FirstPause; ; pause = pause * 1.5 < LongestPause ? pause * 1.5 : LongestPause)
        {
            try
            {
                return await DialAsync(leave);
            }
            catch (Exception failure) when (Connection.IsFailure(failure))
            {
                string cause = failure switch
                {
                    SocketException => failure.Message.ToLowerInvariant(),
                    TimeoutException => "no answer",
                    _ => "the connection closed",
                };
                if (waited.Elapsed >= settings.Patience)
                {
                    throw new ClusterException(
                        $"Cannot reach the coordinator at {settings.Coordinator} ({cause}). Giving up.");
                }

                if (pause == FirstPause)
                {
                    settings.Log.Information(
                        "Cannot reach the coordinator at {Address} ({Cause}). Waiting for it.",
                        $"{settings.Coordinator}",
                        cause);
                }
            }

            await Task.Delay(pause, leave);
        }
    }

    private async Task<Connection> DialAsync(CancellationToken leave)
    {
        var ends = await settings.Coordinator.ResolveAsync(leave);
        for (int index = 0; ; index++)
        {
            settings.Security.Permit(ends[index].Address, $"Joining {settings.Coordinator}");
            try
            {
                var connection = await Connection.DialAsync(ends[index], settings.Security.Key, leave);
                if (!connection.Theirs.Coordinator)
                {
                    connection.Dispose();
                    throw new ClusterException("it is a worker, not a coordinator");
                }

                return connection;
            }
            catch (ClusterException refusal)
            {
                throw new ClusterException($"Refused: cannot join {settings.Coordinator}, because {refusal.Message}.");
            }
            catch (Exception failure) when (Connection.IsFailure(failure) && index < ends.Length - 1)
            {
                // The name has another address to try.
            }
        }
    }
}
