using System.CommandLine;
using KzActors.Actors;
using KzActors.Hosting;

namespace KzActors.Cli.Shell;

/// <summary>The options that say where a command's sweeps run.</summary>
internal sealed class NodeOptions
{
    private readonly Option<int?> _threads = Options.Threads();
    private readonly ClusterOptions _cluster = new();

    public void AddTo(Command command)
    {
        command.Options.Add(_threads);
        _cluster.AddTo(command);
    }

    public int Threads(Call call) => call.Value(_threads) ?? Environment.ProcessorCount;

    /// <summary>Whether this machine's memory must hold the batches.</summary>
    public bool SimulatesHere(Call call) => !_cluster.Listens(call);

    public Task<INodePool> OpenAsync(Call call) =>
        _cluster.OpenAsync(call, call.Value(_threads))
        ?? Task.FromResult<INodePool>(new LocalNode(Threads(call), call.Log.Logger));
}
