namespace KzActors.Models;

/// <summary>How the user asked for the work to be split. It never changes a result.</summary>
internal sealed record Decomposition
{
    /// <summary>Null leaves it to the default: one site up to 4,096 sites, and automatic above.</summary>
    public SitesPerActor? SitesPerActor { get; init; }

    /// <summary>Null is automatic.</summary>
    public int? ReplicasPerBatch { get; init; }

    public Placement Placement { get; init; } = Placement.Replicas;
}

internal abstract record SitesPerActor
{
    public sealed record Auto : SitesPerActor;

    public sealed record All : SitesPerActor;

    /// <summary>At most this many sites, in as compact a block as possible.</summary>
    public sealed record Number(int Sites) : SitesPerActor;

    public sealed record Shape(ImmutableArray<int> Extents) : SitesPerActor;
}

internal enum Placement
{
    Replicas,
    Lattice,
}
