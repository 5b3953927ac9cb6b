using KzActors.Models;

namespace KzActors.Theory;

internal sealed class Bifurcation
{
    /// <summary>g_b. Null if the control is constant or jumps across it.</summary>
    public double? GB => throw new NotImplementedException();

    public static Maybe<Bifurcation> Of(Point point) => throw new NotImplementedException();

    /// <summary>|φ*| with the rates held at this time; 0 in the disordered phase.</summary>
    public double PhiStar(double time) => throw new NotImplementedException();
}
