using Akka.Actor;
using KzActors.Actors;
using KzActors.Configuration;
using KzActors.Models;
using Serilog;

namespace KzActors.Hosting;

/// <summary>This process as the only node. It loads no networking and opens no port.</summary>
internal sealed class LocalNode(int threads, ILogger log) : INodePool
{
    private IActorRef? _runner;

    public ActorSystem System { get; } = ActorSystems.Start(threads, log);

    public int Quorum => 1;

    /// <summary>How any node reads the sweep that it is sent.</summary>
    public static Sweep ReadSweep(string text) => SweepReader.ReadText(text, "the coordinator's sweep", []);

    public void Attach(IActorRef coordinator)
    {
        _runner?.Tell(PoisonPill.Instance);
        _runner = System.ActorOf(BatchRunner.Props(ReadSweep, coordinator));
        coordinator.Tell(new NodeJoined(NodeOffer.OfThisProcess(NodeOffer.Local, threads), _runner));
    }

    public void Finish()
    {
    }

    /// <summary>
    /// Nothing is left that the actors could lose, so a process on its way out need not wait for them.
    /// </summary>
    public ValueTask DisposeAsync()
    {
        _ = Task.Run(System.Terminate);
        return ValueTask.CompletedTask;
    }
}
