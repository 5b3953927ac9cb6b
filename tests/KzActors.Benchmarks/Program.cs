using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using KzActors.Benchmarks;

// The first argument is the command that runs kz. The rest choose sections of docs/performance.md.
var runs = new WholeRuns(new Kz(args[0]));
Dictionary<string, Action> sections = new()
{
    ["kernels"] = () => BenchmarkRunner.Run<Kernels>(DefaultConfig.Instance
        .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
        .WithArtifactsPath(Path.Combine(Path.GetDirectoryName(args[0])!, "artifacts", "benchmarks"))),
    ["speed"] = runs.Speed,
    ["models"] = runs.Models,
    ["scaling"] = runs.Scaling,
    ["layout"] = runs.Layout,
    ["large"] = runs.Large,
    ["paper"] = runs.Paper,
};
string[] chosen = args.Length > 1 ? args[1..] : [.. sections.Keys];
if (chosen.Except(sections.Keys).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no benchmark '{unknown}'. Choose from: {string.Join(", ", sections.Keys)}.");
    return 2;
}

foreach (string name in chosen)
{
    Console.WriteLine($"\n{name}");
    sections[name]();
}

return 0;
