using KzActors.Models;
using KzActors.Theory;

namespace KzActors.Observables;

/// <summary>
/// Reduces a batch's samples to observables as they arrive, and says when a replica has run far enough.
/// </summary>
internal sealed class BatchObserver
{
    private const int Version = 1;

    /// <summary>Thresholded walls skip sites below this fraction of the root-mean-square φ at freeze-out.</summary>
    private const double WallThreshold = 0.1;

    private readonly Point _point;
    private readonly Batch _batch;
    private readonly Bifurcation? _bifurcation;
    private readonly Retention _retention;
    private readonly SiteMeans _means;
    private readonly WallCounter _counter;
    private readonly ReplicaWatch[] _lanes;
    private readonly HistoryRecorder[] _histories;
    private readonly double[] _phi2;
    private readonly double[] _walls;
    private readonly double[] _scratch;
    private ExactSums _series = new();
    private int _nextSample;
    private int _finished;

    public BatchObserver(Point point, Batch batch)
    {
        (_point, _batch) = (point, batch);
        int count = batch.Replicas;
        _bifurcation = Bifurcation.Of(point).Value;
        _retention = new Retention(point.Sweep);
        _means = new SiteMeans(point.Sweep.Lattice.Sites, count);
        _counter = new WallCounter(point.Sweep.Lattice, count);
        (_phi2, _walls, _scratch) = (new double[count], new double[count], new double[count]);
        _lanes = Array.ConvertAll(_phi2, _ => new ReplicaWatch());
        _histories =
        [
            .. point.Sweep.Histories
                .Where(replica => replica >= batch.FirstReplica && replica < batch.FirstReplica + count)
                .Select(replica => new HistoryRecorder(point, _retention, count, replica - batch.FirstReplica)),
        ];
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, or were saved for another batch.</exception>
    public static BatchObserver Restore(Point point, Batch batch, byte[] bytes) =>
        BinaryFormat.Decode(bytes, Version, "saved observer", (reader, saved) =>
        {
            if (saved != batch)
            {
                throw new InvalidDataException($"The saved observer belongs to {saved}, not to {batch}.");
            }

            var observer = new BatchObserver(point, batch);
            (observer._nextSample, observer._series) = (reader.ReadInt32(), ExactSums.Read(reader));
            Array.ForEach(observer._lanes, lane => lane.Read(reader));
            Array.ForEach(observer._histories, history => history.Read(reader));
            observer._finished = observer._lanes.Count(lane => lane.Finished);
            return observer;
        });

    public byte[] Save() => BinaryFormat.Encode(Version, _batch, writer =>
    {
        writer.Write(_nextSample);
        _series.Write(writer);
        Array.ForEach(_lanes, lane => lane.Write(writer));
        Array.ForEach(_histories, history => history.Write(writer));
    });

    /// <summary>Later values in a finished lane are ignored.</summary>
    public bool IsFinished(int lane) => _lanes[lane].Finished;

    /// <summary>Takes samples 0, 1, 2... in order. It allocates only what it keeps.</summary>
    public void Observe(Snapshot snapshot)
    {
        if (snapshot.Sample != _nextSample)
        {
            throw new InvalidOperationException($"Sample {snapshot.Sample} arrived in place of sample {_nextSample}.");
        }

        _nextSample++;
        if (_finished == _lanes.Length)
        {
            return;
        }

        if (snapshot.Phi is not null)
        {
            _means.OfSquares(snapshot.Phi, _phi2);
        }

        int finishedBefore = _finished;
        WatchForFreezeOut(snapshot);
        if (snapshot.Phi is not null && (finishedBefore == 0 || _finished > finishedBefore))
        {
            CountWalls(snapshot.Phi, snapshot.Sample);
        }

        // The time series covers only the samples that every replica reached.
        if (finishedBefore == 0)
        {
            AppendToSeries(snapshot);
        }

        foreach (var history in _histories)
        {
            var lane = _lanes[history.Lane];
            if (!lane.Finished || lane.LastSample == snapshot.Sample)
            {
                history.Observe(snapshot, isLast: lane.Finished);
            }
        }
    }

    /// <summary>The observables, once every lane has finished.</summary>
    public BatchResult Result()
    {
        if (_finished < _lanes.Length)
        {
            throw new InvalidOperationException($"{_lanes.Length - _finished} replicas of {_batch} have not finished.");
        }

        var (lattice, corner) = (_point.Sweep.Lattice, _retention.FieldCorner);
        var single = new WallCounter(lattice, 1);
        var (rows, fields) = (new ReplicaRow[_lanes.Length], new List<FreezeOutField>());
        for (int i = 0; i < _lanes.Length; i++)
        {
            var (replica, lane) = (_batch.FirstReplica + i, _lanes[i]);
            rows[i] = Row(replica, lane, single);
            if (lane.Frozen && replica < _retention.Fields)
            {
                fields.Add(new(replica, _point.Times[lane.FieldSample], corner.Extents, corner.Cut(lane.Field!, 1, 0)));
            }
        }

        double[]?[] frozen = Array.ConvertAll(_lanes, lane => lane.Frozen ? lane.Field : null);
        return new BatchResult(_batch, rows, _series)
        {
            Spectra = SpectrumSums.Of(lattice, _batch.FirstReplica, frozen),
            Histories = Array.ConvertAll(_histories, history => history.Result(_batch.FirstReplica)),
            Fields = fields,
        };
    }

    private void WatchForFreezeOut(Snapshot snapshot)
    {
        bool isLast = snapshot.Sample == _point.Times.Count - 1, stopsEarly = _point.Sweep.Time.StopsAtFreezeOut;
        if (_bifurcation is null && !isLast)
        {
            return;
        }

        double phiStar = _bifurcation?.PhiStarAtSample(snapshot.Sample) ?? 0, delta = _point.Sweep.Delta;
        for (int i = 0; i < _lanes.Length; i++)
        {
            var lane = _lanes[i];
            if (lane.Finished)
            {
                continue;
            }

            if (lane.FreezeOut.Observe(_phi2[i], phiStar, delta))
            {
                lane.FieldSample = snapshot.Sample;
                double[] field = lane.Field ??= new double[_point.Sweep.Lattice.Sites], phi = snapshot.Phi!;
                for (int site = 0; site < field.Length; site++)
                {
                    field[site] = phi[site * _lanes.Length + i];
                }
            }

            if (isLast || (stopsEarly && lane.FreezeOut.IsBeyondDoubt(delta)))
            {
                lane.LastSample = snapshot.Sample;
                _finished++;
            }
        }
    }

    private void CountWalls(double[] phi, int sample)
    {
        _counter.Count(phi, 0, _walls);
        for (int i = 0; _finished > 0 && i < _lanes.Length; i++)
        {
            if (_lanes[i].LastSample == sample)
            {
                (_lanes[i].Walls, _lanes[i].Phi2) = (_walls[i], _phi2[i].IfFinite());
            }
        }
    }

    private void AppendToSeries(Snapshot snapshot)
    {
        if (snapshot.Phi is not null)
        {
            _series.AppendMoments(_phi2);
            _series.AppendMoments(_walls);
        }

        foreach (var quantity in snapshot.Quantities)
        {
            _means.OfValues(quantity, _scratch);
            _series.AppendMoments(_scratch);
        }
    }

    private ReplicaRow Row(int replica, ReplicaWatch lane, WallCounter single)
    {
        var row = new ReplicaRow(replica, lane.FreezeOut.Outcome, _point.Times[lane.LastSample], lane.Walls, lane.Phi2);
        if (!lane.Frozen)
        {
            return row;
        }

        double before = _point.Times[lane.FieldSample - 1], after = _point.Times[lane.FieldSample];
        double amplitude = Math.Sqrt(_point.Sweep.Delta) * _bifurcation!.PhiStarAtSample(lane.FieldSample);
        long bonds = WallCounter.Bonds(_point.Sweep.Lattice);
        return row with
        {
            FreezeOutTime = Between(before, after),
            GHat = Between(_bifurcation.Distance(before), _bifurcation.Distance(after)),
            Rho = Density(WallThreshold * amplitude),
            RhoRaw = Density(0),
        };

        double? Between(double? from, double? to) => (from + lane.FreezeOut.Fraction * (to - from))?.IfFinite();

        double? Density(double threshold)
        {
            Span<double> count = [0];
            single.Count(lane.Field!, threshold, count);
            return bonds == 0 ? null : count[0] / bonds;
        }
    }
}
