using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Remote.Transport;
using Serilog;

namespace KzActors.Cluster.Transport;

/// <summary>What a node's transport is given before its actor system starts.</summary>
/// <param name="listener">Already bound.</param>
/// <param name="toCoordinator">A worker's one connection to its coordinator. Null on the coordinator.</param>
/// <param name="ready">Connections wait for this before Akka sees them.</param>
internal sealed class SocketSetup(
    Socket listener, Connection? toCoordinator, ClusterKey? key, Task ready, ILogger log) : Setup
{
    public Socket Listener => listener;

    public Connection? ToCoordinator => toCoordinator;

    public ClusterKey? Key => key;

    public Task Ready => ready;

    public ILogger Log => log;
}

/// <summary>
/// Akka.Remote's transport over <see cref="Connection"/>s. The coordinator has one fixed Akka address wherever it
/// listens, because Akka drops what is addressed to another spelling of its host. So a worker may reach it by any name,
/// any interface or a tunnel.
/// </summary>
internal sealed class SocketTransport : Akka.Remote.Transport.Transport
{
    private const string Scheme = "kz";

    /// <summary>Sorts before every worker's host, which makes the coordinator the cluster's leader.</summary>
    private const string CoordinatorHost = "0-coordinator";

    private const int MostRefusalsSaid = 100;

    private readonly SocketSetup _setup;
    private readonly Address _self;
    private readonly ConcurrentDictionary<SocketAssociation, bool> _open = new();
    private readonly ConcurrentDictionary<string, bool> _refusals = new();
    private Connection? _toCoordinator;
    private volatile bool _stopped;

    public SocketTransport(ActorSystem system, Config config)
    {
        (System, Config, SchemeIdentifier) = (system, config, Scheme);
        MaximumPayloadBytes = config.GetByteSize("maximum-frame-size")!.Value;
        _setup = system.Settings.Setup.Get<SocketSetup>().Value;
        _toCoordinator = _setup.ToCoordinator;
        _self = IsCoordinator
            ? new Address(Scheme, system.Name, CoordinatorHost, 1)
            : AddressOf(_setup.Listener.LocalEndPoint!);
    }

    private bool IsCoordinator => _setup.ToCoordinator is null;

    public static Address CoordinatorOf(ActorSystem system) => new($"akka.{Scheme}", system.Name, CoordinatorHost, 1);

    public override bool IsResponsibleFor(Address remote) => true;

    public override Task<(Address, TaskCompletionSource<IAssociationEventListener>)> Listen()
    {
        var listener =
            new TaskCompletionSource<IAssociationEventListener>(TaskCreationOptions.RunContinuationsAsynchronously);
        _ = Task.Run(() => AcceptAsync(listener.Task));
        return Task.FromResult((_self, listener));
    }

    public override Task<AssociationHandle> Associate(Address remoteAddress) => Task.Run<AssociationHandle>(async () =>
    {
        // Once the connection between a worker and its coordinator has closed, that worker is a member no more.
        if (IsCoordinator || remoteAddress.Host == CoordinatorHost)
        {
            var only = Interlocked.Exchange(ref _toCoordinator, null);
            return Open(only ?? throw new InvalidAssociationException("The connection has closed."), remoteAddress);
        }

        try
        {
            var end = new IPEndPoint(IPAddress.Parse(remoteAddress.Host!), remoteAddress.Port!.Value);
            return Open(await Connection.DialAsync(end, _setup.Key, CancellationToken.None), remoteAddress);
        }
        catch (Exception failure) when (Connection.IsFailure(failure) || failure is ClusterException)
        {
            throw new InvalidAssociationException(failure.Message);
        }
    });

    public override Task<bool> Shutdown()
    {
        _stopped = true;
        _setup.Listener.Dispose();
        foreach (var association in _open.Keys)
        {
            association.Close();
        }

        return Task.FromResult(true);
    }

    private Address AddressOf(EndPoint end)
    {
        var ip = (IPEndPoint)end;
        string host = ip.AddressFamily == AddressFamily.InterNetworkV6
            ? $"[{new IPAddress(ip.Address.GetAddressBytes())}]"
            : ip.Address.ToString();
        return new Address(Scheme, System.Name, host, ip.Port);
    }

    private SocketAssociation Open(Connection connection, Address remote)
    {
        var association = new SocketAssociation(connection, _self, remote, (int)MaximumPayloadBytes);
        _open[association] = true;
        association.Ended.ContinueWith(_ => _open.TryRemove(association, out bool _), TaskScheduler.Default);
        if (_stopped)
        {
            association.Close();
        }

        return association;
    }

    private async Task AcceptAsync(Task<IAssociationEventListener> listener)
    {
        while (!_stopped)
        {
            try
            {
                var socket = await _setup.Listener.AcceptAsync();
                _ = Task.Run(() => AdmitAsync(socket, listener));
            }
            catch (Exception failure) when (failure is ObjectDisposedException || _stopped)
            {
                return;
            }
            catch (SocketException failure)
            {
                // Out of file descriptors, say. The nodes already here carry on.
                _setup.Log.Debug("Could not accept a connection: {Cause}", failure.Message);
                await Task.Delay(TimeSpan.FromSeconds(1));
            }
        }
    }

    private async Task AdmitAsync(Socket socket, Task<IAssociationEventListener> listener)
    {
        var from = (socket.RemoteEndPoint as IPEndPoint)?.Address;
        try
        {
            var connection = await Connection.AnswerAsync(socket, _setup.Key, IsCoordinator);
            await _setup.Ready;
            (await listener).Notify(new InboundAssociation(Open(connection, AddressOf(connection.Remote))));
        }
        catch (ClusterException refusal)
        {
            // Said once, so that a node which keeps trying cannot fill the log.
            if (_refusals.Count < MostRefusalsSaid && _refusals.TryAdd($"{from} {refusal.Message}", true))
            {
                _setup.Log.Warning("Refused a node at {Address}: {Cause}.", $"{from}", refusal.Message);
            }
        }
        catch (Exception failure) when (Connection.IsFailure(failure))
        {
            // It hung up before saying who it was.
        }
    }
}
