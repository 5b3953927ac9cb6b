namespace KzActors.Observables;

internal static class Optional
{
    /// <summary>NaN and the infinities are values that do not exist.</summary>
    public static double? IfFinite(this double value) => double.IsFinite(value) ? value : null;
}
