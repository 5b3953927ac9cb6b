using KzActors.Models;

namespace KzActors.Observables;

/// <summary>The finished batches of one point, folded together.</summary>
internal sealed class PointResults(Sweep sweep)
{
    private readonly ReplicaRow?[] rows = new ReplicaRow?[sweep.Replicas];
    private readonly List<History> histories = [];
    private readonly List<FreezeOutField> fields = [];
    private SpectrumSums? spectra = new();
    private StructureFactor? spectrum;
    private ExactSums? series;
    private int finished;

    public IReadOnlyList<ReplicaRow> Replicas => [.. rows.OfType<ReplicaRow>()];

    public IReadOnlyList<History> Histories => [.. histories.OrderBy(history => history.Replica)];

    public IReadOnlyList<FreezeOutField> Fields => [.. fields.OrderBy(each => each.Replica)];

    public StructureFactor? Spectrum => spectrum ??= spectra?.Mean(sweep.Lattice);

    public void Add(BatchResult result)
    {
        int known = result.Replicas.Count(row => rows[row.Replica] is not null);
        if (known == result.Replicas.Count)
        {
            return;
        }

        if (known > 0)
        {
            throw new InvalidOperationException(
                $"{result.Batch} shares only some of its replicas with earlier batches.");
        }

        foreach (var row in result.Replicas)
        {
            rows[row.Replica] = row;
        }

        finished += result.Replicas.Count;
        series?.Merge(result.Series);
        series ??= result.Series.Copy();
        spectra!.Merge(result.Spectra);
        spectrum = null;
        histories.AddRange(result.Histories);
        fields.AddRange(result.Fields);
        if (finished == rows.Length)
        {
            // The sums take some fifty times the room of their mean.
            (spectrum, spectra) = (Spectrum, null);
        }
    }

    public List<TimeSeriesRow> TimeSeries(Point point)
    {
        int ofPhi = point.Model.OrderParameter is null ? 0 : 2;
        int width = ofPhi + point.Model.Species.Length + point.Model.Outputs.Length;
        var cells = series?.Estimates(finished) ?? [];
        List<TimeSeriesRow> table = [];
        for (int at = 0; at < cells.Length; at += width)
        {
            var (phi2, walls) = ofPhi == 0 ? (null, null) : (cells[at], cells[at + 1]);
            table.Add(new(point.Times[table.Count], phi2, walls, [.. cells.AsSpan(at + ofPhi, width - ofPhi)]));
        }

        return table;
    }
}
