using KzActors.Configuration;
using KzActors.Models;

namespace KzActors.Cli.Scaling;

/// <summary>One way to run a sweep. Null leaves a key of the decomposition as the sweep has it.</summary>
/// <param name="Threads">Of each worker, if there are any.</param>
/// <param name="Workers">Local worker processes. With none, the sweep runs in this process.</param>
internal sealed record Arrangement(int Threads, int Workers = 0)
{
    /// <summary>A number, a shape such as 16x16, <c>all</c> or <c>auto</c>.</summary>
    public string? SitesPerActor { get; init; }

    public string? ReplicasPerBatch { get; init; }

    public string? Placement { get; init; }

    public int Nodes => Math.Max(Workers, 1);

    /// <summary>As <c>kz run</c> takes it.</summary>
    public string Options => string.Join(' ', Overrides.Select(text => $"--set {Shell.Session.Quoted(text)}")
        .Append(Workers > 0 ? $"--local-workers {Workers} --threads {Threads}" : $"--threads {Threads}"));

    private IEnumerable<string> Overrides =>
        from key in ((string Name, string? Value)[])
        [
            ("sites-per-actor", SitesPerActor is [>= '0' and <= '9', ..] shape && shape.Contains('x')
                ? $"[{shape.Replace("x", ", ")}]"
                : SitesPerActor),
            ("replicas-per-batch", ReplicasPerBatch),
            ("placement", Placement),
        ]
        where key.Value is not null
        select $"decomposition.{key.Name}={key.Value}";

    /// <exception cref="InputException">The sweep cannot be split this way.</exception>
    public Sweep ApplyTo(Sweep sweep) => SweepReader.ReadText(SweepWriter.Write(sweep), overrides: Overrides);
}
