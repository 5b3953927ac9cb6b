using KzActors.Models;

namespace KzActors.Observables;

/// <summary>The finished batches of one point, folded together.</summary>
internal sealed class PointResults(int replicas, Lazy<Shells> shells)
{
    private readonly ReplicaRow?[] rows = new ReplicaRow?[replicas];
    private readonly SpectrumSums spectra = new();
    private readonly List<History> histories = [];
    private readonly List<FreezeOutField> fields = [];
    private (StructureFactor Mean, double? WidthError)? spectrum;
    private ExactSums? series;
    private int finished;

    public IReadOnlyList<ReplicaRow> Replicas => [.. rows.OfType<ReplicaRow>()];

    public IReadOnlyList<History> Histories => [.. histories.OrderBy(history => history.Replica)];

    public IReadOnlyList<FreezeOutField> Fields => [.. fields.OrderBy(each => each.Replica)];

    public (StructureFactor Mean, double? WidthError)? Spectrum => spectrum ??= spectra.Reduce(shells);

    public void Add(BatchResult result)
    {
        int known = result.Replicas.Count(row => rows[row.Replica] is not null);
        if (known == result.Replicas.Count)
        {
            return;
        }

        if (known > 0)
        {
            throw new InvalidOperationException($"{result.Batch} shares only some of its replicas with earlier batches.");
        }

        foreach (var row in result.Replicas)
        {
            rows[row.Replica] = row;
        }

        finished += result.Replicas.Count;
        series?.Merge(result.Series);
        series ??= result.Series.Copy();
        spectra.Merge(result.Spectra);
        spectrum = null;
        histories.AddRange(result.Histories);
        fields.AddRange(result.Fields);
    }

    public List<TimeSeriesRow> TimeSeries(Point point)
    {
        var model = point.Model;
        int ofPhi = model.OrderParameter is null ? 0 : 2;
        return
        [
            .. (series?.Estimates(finished) ?? []).Chunk(ofPhi + model.Species.Length + model.Outputs.Length)
                .Select((cells, sample) => new TimeSeriesRow(
                    point.Times[sample], ofPhi == 0 ? null : cells[0], ofPhi == 0 ? null : cells[1], [.. cells.AsSpan(ofPhi)])),
        ];
    }
}
