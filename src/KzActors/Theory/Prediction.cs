using KzActors.Models;

namespace KzActors.Theory;

/// <summary>What one theory expects at freeze-out. Where a value is null, <paramref name="Note"/> says why.</summary>
/// <param name="Theory"><see cref="Paper"/> or <see cref="Lattice"/>.</param>
internal sealed record Prediction(string Theory, string? Note = null)
{
    public const string Paper = "paper";
    public const string Lattice = "lattice";

    public double? GB { get; init; }

    public double? GHat { get; init; }

    public double? Rho { get; init; }

    public double? Gamma { get; init; }

    /// <summary>The paper's prediction, then the lattice's.</summary>
    public static ImmutableArray<Prediction> At(Point point) => throw new NotImplementedException();
}
