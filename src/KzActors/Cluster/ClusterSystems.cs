using Akka.Actor;
using KzActors.Actors;
using KzActors.Cluster.Transport;

namespace KzActors.Cluster;

/// <summary>Starts and stops the actor systems of cluster nodes.</summary>
internal static class ClusterSystems
{
    private static readonly TimeSpan StopWithin = TimeSpan.FromSeconds(10);

    public static ActorSystem Start(int threads, SocketSetup sockets) =>
        ActorSystems.Start(threads, sockets.Log, ActorSystems.Settings("cluster.conf"), sockets);

    /// <summary>Nothing durable is left by now, so an actor in a long turn is not waited for without end.</summary>
    public static Task StopAsync(ActorSystem system) => Task.WhenAny(system.Terminate(), Task.Delay(StopWithin));
}
