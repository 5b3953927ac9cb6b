using KzActors.Models;
using KzActors.Theory;

namespace KzActors.Observables;

/// <summary>Folds a sweep's batches, in any order, into its results.</summary>
/// <remarks>Not thread-safe, except that one thread may ask for theory while another folds.</remarks>
internal sealed class SweepResults(Sweep sweep)
{
    private readonly PointResults?[] points = new PointResults?[sweep.PointCount];
    private readonly SortedDictionary<int, string> failures = [];
    private readonly Dictionary<int, IReadOnlyList<Prediction>> predictions = [];
    private SummaryRow[]? summary;
    private List<FitRow>? fits;

    public Sweep Sweep => sweep;

    /// <summary>A row for every point, in order.</summary>
    public IReadOnlyList<SummaryRow> Summary => summary ??= [.. Enumerable.Range(0, points.Length).Select(Summarise)];

    public IReadOnlyList<FitRow> Fits => fits ??= PowerLaws.Fit(sweep, Summary);

    public IReadOnlyList<FailedPoint> Failed =>
        [.. failures.Select(failure => new FailedPoint(failure.Key, failure.Value))];

    /// <summary>A batch that was added before is ignored, and so is one of a failed point.</summary>
    public void Add(BatchResult result)
    {
        if (!failures.ContainsKey(result.Batch.Point))
        {
            (points[result.Batch.Point] ??= new PointResults(sweep)).Add(result);
            (summary, fits) = (null, null);
        }
    }

    /// <summary>Drops the point's batches too: which of them had finished depends on how the run was split.</summary>
    public void Fail(int point, string cause)
    {
        failures.TryAdd(point, cause);
        (points[point], summary, fits) = (null, null, null);
    }

    public IReadOnlyList<ReplicaRow> Replicas(int point) => points[point]?.Replicas ?? [];

    /// <summary>The samples that every replica reached.</summary>
    public IReadOnlyList<TimeSeriesRow> TimeSeries(int point) =>
        points[point]?.TimeSeries(sweep.PointAt(point)) ?? [];

    public IReadOnlyList<History> Histories(int point) => points[point]?.Histories ?? [];

    public IReadOnlyList<FreezeOutField> Fields(int point) => points[point]?.Fields ?? [];

    /// <summary>Null if no replica froze out.</summary>
    public StructureFactor? StructureFactor(int point) => points[point]?.Spectrum;

    /// <summary>The paper's prediction, then the lattice's; none if the model has no control.</summary>
    public IReadOnlyList<Prediction> Theory(int point) => sweep.Model.Control is null ? [] : Predictions(point);

    /// <summary>The paper's prediction, then the lattice's, even if all they hold is why there is none.</summary>
    public IReadOnlyList<Prediction> Predictions(int point) =>
        predictions.TryGetValue(point, out var known)
            ? known
            : predictions[point] = Prediction.At(sweep.PointAt(point));

    private SummaryRow Summarise(int point)
    {
        var row = new SummaryRow(point, sweep.PointAt(point).Swept);
        if (failures.ContainsKey(point))
        {
            return row;
        }

        var replicas = Replicas(point);
        var spectrum = points[point]?.Spectrum;
        bool canFreeze = sweep.Model is { Control: not null, OrderParameter: not null };
        return row with
        {
            Replicas = replicas.Count,
            Frozen = canFreeze ? replicas.Count(replica => replica.Outcome == FreezeOutcome.Frozen) : null,
            GHat = Over(replica => replica.GHat),
            Rho = Over(replica => replica.Rho),
            RhoRaw = Over(replica => replica.RhoRaw),
            Walls = Over(replica => replica.Walls),
            Gamma = spectrum?.Fit?.Width,
            GammaSe = spectrum?.WidthError,
        };

        Estimate? Over(Func<ReplicaRow, double?> value) =>
            ExactSums.EstimateOf([.. replicas.Select(value).OfType<double>()]);
    }
}
