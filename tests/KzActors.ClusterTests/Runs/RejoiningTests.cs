using System.Collections.Concurrent;
using System.Net;
using Akka.Actor;
using KzActors.Actors;
using KzActors.Cli.Chaos;
using KzActors.Cluster;
using KzActors.Cluster.Transport;
using KzActors.ClusterTests.Harness;
using KzActors.Hosting;
using Serilog.Core;

namespace KzActors.ClusterTests.Runs;

public class RejoiningTests
{
    [Fact]
    public async Task A_worker_keeps_nothing_of_its_earlier_memberships()
    {
        var end = new IPEndPoint(IPAddress.Loopback, DisturbedRun.FreePort());
        var systems = new ConcurrentQueue<WeakReference>();
        using var joined = new SemaphoreSlim(0);
        Props Runner(IActorRef uplink, IActorRef post)
        {
            systems.Enqueue(new WeakReference(((IInternalActorRef)uplink).Provider));
            return BatchRunner.Props(LocalNode.ReadSweep, uplink, post);
        }

        var settings = new WorkerSettings(HostAndPort.Of(end), new Security(null), 1, Runner, Logger.None)
        {
            Joined = () => joined.Release(),
        };
        var working = Task.Run(() => new Worker(settings).RunAsync(CancellationToken.None));
        for (int life = 1; life <= 3; life++)
        {
            await using var pool = new ClusterPool(Connection.Listen(end), null, 1, Logger.None);
            Assert.True(await joined.WaitAsync(Eventually.Deadline));
            if (life == 3)
            {
                await Eventually.HoldsAsync(() => IsCollected(systems.First()), () => "the first actor system is freed");
                pool.Finish();
            }
        }

        await working.WaitAsync(Eventually.Deadline);
    }

    private static bool IsCollected(WeakReference reference)
    {
        GC.Collect();
        return !reference.IsAlive;
    }
}
