using KzActors.Models;

namespace KzActors.Theory;

/// <summary>The deterministic limit of a uniform lattice. A state is the count of each species at one site.</summary>
internal sealed class MeanField
{
    public static Maybe<MeanField> Of(Point point) => throw new NotImplementedException();

    public double Control(double time) => throw new NotImplementedException();

    /// <summary>A time at which the control has this value, within the run if there is one.</summary>
    public double? TimeAt(double g) => throw new NotImplementedException();

    public double[] Flow(double[] state, double time) => throw new NotImplementedException();

    /// <summary>With the rates held at this time: the symmetric state, then those that it decays to if unstable.</summary>
    public IReadOnlyList<FixedPoint> FixedPoints(double time) => throw new NotImplementedException();
}

internal sealed record FixedPoint(double[] State, double Phi, bool Stable);
