using KzActors.Models;

namespace KzActors.Observables;

/// <summary>The finished batches of one point, folded together.</summary>
internal sealed class PointResults(Sweep sweep)
{
    private readonly ReplicaRow?[] _rows = new ReplicaRow?[sweep.Replicas];
    private readonly List<History> _histories = [];
    private readonly List<FreezeOutField> _fields = [];
    private SpectrumSums? _spectra = new();
    private StructureFactor? _spectrum;
    private ExactSums? _series;
    private int _finished;

    public IReadOnlyList<ReplicaRow> Replicas => [.. _rows.OfType<ReplicaRow>()];

    public IReadOnlyList<History> Histories => [.. _histories.OrderBy(history => history.Replica)];

    public IReadOnlyList<FreezeOutField> Fields => [.. _fields.OrderBy(each => each.Replica)];

    public StructureFactor? Spectrum => _spectrum ??= _spectra?.Mean(sweep.Lattice);

    public void Add(BatchResult result)
    {
        int known = result.Replicas.Count(row => _rows[row.Replica] is not null);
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
            _rows[row.Replica] = row;
        }

        _finished += result.Replicas.Count;
        _series?.Merge(result.Series);
        _series ??= result.Series.Copy();
        _spectra!.Merge(result.Spectra);
        _spectrum = null;
        _histories.AddRange(result.Histories);
        _fields.AddRange(result.Fields);
        if (_finished == _rows.Length)
        {
            // The sums take some fifty times the room of their mean.
            (_spectrum, _spectra) = (Spectrum, null);
        }
    }

    public List<TimeSeriesRow> TimeSeries(Point point)
    {
        int ofPhi = point.Model.OrderParameter is null ? 0 : 2;
        int width = ofPhi + point.Model.Species.Length + point.Model.Outputs.Length;
        var cells = _series?.Estimates(_finished) ?? [];
        List<TimeSeriesRow> table = [];
        for (int at = 0; at < cells.Length; at += width)
        {
            var (phi2, walls) = ofPhi == 0 ? (null, null) : (cells[at], cells[at + 1]);
            table.Add(new(point.Times[table.Count], phi2, walls, [.. cells.AsSpan(at + ofPhi, width - ofPhi)]));
        }

        return table;
    }
}
