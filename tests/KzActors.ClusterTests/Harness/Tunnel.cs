using System.Net;
using System.Net.Sockets;

namespace KzActors.ClusterTests.Harness;

/// <summary>
/// Forwards one loopback connection as ssh does, and stops passing on what the worker sends after so many bytes.
/// </summary>
internal sealed class Tunnel : IDisposable
{
    private readonly TcpListener _entrance = new(IPAddress.Loopback, 0);
    private readonly TaskCompletionSource _blocked = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Tunnel(string coordinator, long passes = long.MaxValue)
    {
        _entrance.Start();
        _ = ForwardAsync(IPEndPoint.Parse(coordinator), passes);
    }

    public int Port => ((IPEndPoint)_entrance.LocalEndpoint).Port;

    public Task Blocked => _blocked.Task.WaitAsync(Eventually.Deadline);

    public void Dispose() => _entrance.Dispose();

    private async Task ForwardAsync(IPEndPoint coordinator, long passes)
    {
        using var near = await _entrance.AcceptTcpClientAsync();
        using var far = new TcpClient { NoDelay = true };
        await far.ConnectAsync(coordinator);
        await Task.WhenAny(
            far.GetStream().CopyToAsync(near.GetStream()), PassAsync(near.GetStream(), far.GetStream(), passes));
    }

    private async Task PassAsync(Stream from, Stream to, long left)
    {
        var buffer = new byte[1 << 16];
        while (await from.ReadAsync(buffer) is > 0 and int count)
        {
            if ((left -= count) >= 0)
            {
                await to.WriteAsync(buffer.AsMemory(0, count));
            }
            else
            {
                _blocked.TrySetResult();
            }
        }
    }
}
