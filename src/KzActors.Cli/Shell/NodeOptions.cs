using System.CommandLine;
using KzActors.Actors;
using KzActors.Hosting;

namespace KzActors.Cli.Shell;

/// <summary>The options that say where a command's sweeps run.</summary>
internal sealed class NodeOptions
{
    private readonly Option<int?> threads = Options.Threads();
    private readonly ClusterOptions cluster = new();

    public void AddTo(Command command)
    {
        command.Options.Add(threads);
        cluster.AddTo(command);
    }

    public int Threads(Call call) => call.Value(threads) ?? Environment.ProcessorCount;

    /// <summary>Whether this machine's memory must hold the batches.</summary>
    public bool SimulatesHere(Call call) => !cluster.Listens(call);

    public Task<INodePool> OpenAsync(Call call) =>
        cluster.OpenAsync(call, call.Value(threads))
        ?? Task.FromResult<INodePool>(new LocalNode(Threads(call), call.Log.Logger));
}
