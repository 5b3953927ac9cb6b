namespace KzActors.Observables;

/// <summary>
/// A batch's whole lattice at one sample. Each field is indexed <c>site * replicas + lane</c>. The arrays are reused
/// for later samples, so an observer copies what it keeps.
/// </summary>
/// <param name="Quantities">The model's species, then its outputs.</param>
/// <param name="Phi">The order parameter, if the model has one. NaN where it is undefined, as at an empty site.</param>
internal sealed record Snapshot(int Sample, double[][] Quantities, double[]? Phi);
