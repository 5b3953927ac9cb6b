using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using KzActors.Actors;
using KzActors.Cluster.Links;
using KzActors.Cluster.Transport;
using Serilog;

namespace KzActors.Cluster;

/// <summary>The coordinator's side of a cluster: an open port, and the workers that have joined through it.</summary>
internal sealed class ClusterPool : INodePool
{
    private static readonly TimeSpan FarewellWithin = TimeSpan.FromSeconds(5);

    private readonly Tally _tally = new();
    private readonly Socket _listener;
    private readonly IActorRef _gateway;
    private readonly ILogger _log;
    private bool _finished;

    /// <param name="listener">From <see cref="ListenAsync"/>. The pool closes it.</param>
    /// <param name="watch">Sees every join, loss and news of a batch, and must not block.</param>
    public ClusterPool(Socket listener, ClusterKey? key, int quorum, ILogger log, Action<object>? watch = null)
    {
        (_listener, Quorum, _log) = (listener, quorum, log);
        var up = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        System = ClusterSystems.Start(threads: 1, new SocketSetup(listener, null, key, up.Task, log));
        _gateway = CoordinatorGateway.Start(System, up, _tally, watch, log);
    }

    public ActorSystem System { get; }

    public int Quorum { get; }

    /// <summary>Processes that were started for this pool, and end with it.</summary>
    public IAsyncDisposable? OwnWorkers { get; init; }

    /// <summary>Since the pool was opened.</summary>
    public Traffic Traffic => _tally.BetweenWorkers;

    /// <summary>Opens the port. It is a step of its own so that workers can be starting while the pool does.</summary>
    /// <exception cref="ClusterException">It cannot be opened, or not safely.</exception>
    public static async Task<Socket> ListenAsync(HostAndPort address, Security security)
    {
        try
        {
            // Many machines list their own name under a loopback address too, which other machines cannot reach.
            var ends = await address.ResolveAsync(CancellationToken.None);
            var end = ends.OrderBy(end => IPAddress.IsLoopback(end.Address)).First();
            security.Permit(end.Address, $"Listening on {address}");
            return Connection.Listen(end);
        }
        catch (SocketException failure)
        {
            throw failure.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse =>
                    new ClusterException(
                        $"Cannot listen on {address}: the port is in use. Choose another, or 0 for any free one."),
                SocketError.AddressNotAvailable =>
                    new ClusterException(
                        $"Cannot listen on {address}: that is not an address of this machine.", badInput: true),
                _ => new ClusterException($"Cannot listen on {address}: {failure.Message}."),
            };
        }
    }

    public void Attach(IActorRef coordinator) => _gateway.Tell(new CoordinatorGateway.Attach(coordinator));

    public void Finish() => _finished = true;

    /// <summary>Stops the sweep in hand, and any later one, because no worker is going to come.</summary>
    public void Fail(string cause) => _gateway.Tell(new PoolFailed(cause));

    /// <summary>
    /// After <see cref="Finish"/> the workers are sent home. Otherwise they wait for the run to be resumed.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        if (OwnWorkers is not null)
        {
            await OwnWorkers.DisposeAsync();
        }

        if (_finished)
        {
            var emptied = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            _gateway.Tell(new CoordinatorGateway.Disband(emptied));
            await Task.WhenAny(emptied.Task, Task.Delay(FarewellWithin));
        }

        _tally.WriteTo(_log);
        await ClusterSystems.StopAsync(System);
        _listener.Dispose();
    }
}
