using KzActors.Models;
using KzActors.Theory;

namespace KzActors.Observables;

/// <summary>Folds a sweep's batches, in any order, into its results. Not thread-safe.</summary>
internal sealed class SweepResults(Sweep sweep)
{
    public Sweep Sweep => sweep;

    /// <summary>A row for every point, in order.</summary>
    public IReadOnlyList<SummaryRow> Summary => throw new NotImplementedException();

    public IReadOnlyList<FitRow> Fits => throw new NotImplementedException();

    public IReadOnlyList<FailedPoint> Failed => throw new NotImplementedException();

    /// <summary>A batch that was added before is ignored.</summary>
    public void Add(BatchResult result) => throw new NotImplementedException();

    public void Fail(int point, string cause) => throw new NotImplementedException();

    public IReadOnlyList<ReplicaRow> Replicas(int point) => throw new NotImplementedException();

    public IReadOnlyList<TimeSeriesRow> TimeSeries(int point) => throw new NotImplementedException();

    public IReadOnlyList<History> Histories(int point) => throw new NotImplementedException();

    public IReadOnlyList<FreezeOutField> Fields(int point) => throw new NotImplementedException();

    public StructureFactor? StructureFactor(int point) => throw new NotImplementedException();

    /// <summary>The paper's prediction, then the lattice's; none if the model has no control.</summary>
    public IReadOnlyList<Prediction> Theory(int point) => throw new NotImplementedException();
}
