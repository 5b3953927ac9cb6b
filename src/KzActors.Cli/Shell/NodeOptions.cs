using System.CommandLine;
using KzActors.Actors;
using KzActors.Hosting;

namespace KzActors.Cli.Shell;

/// <summary>The options that say where a command's sweeps run.</summary>
internal sealed class NodeOptions
{
    private readonly Option<int?> threads = Options.Threads();

    public void AddTo(Command command) => command.Options.Add(threads);

    public int Threads(Call call) => call.Value(threads) ?? Environment.ProcessorCount;

    /// <summary>Whether this machine's memory must hold the batches.</summary>
    public bool SimulatesHere(Call call) => true;

    public Task<INodePool> OpenAsync(Call call) => Task.FromResult<INodePool>(new LocalNode(Threads(call), call.Log.Logger));
}
