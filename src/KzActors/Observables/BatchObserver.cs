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

    private readonly Point point;
    private readonly Batch batch;
    private readonly Bifurcation? bifurcation;
    private readonly Retention retention;
    private readonly SiteMeans means;
    private readonly WallCounter counter;
    private readonly ReplicaWatch[] lanes;
    private readonly HistoryRecorder[] histories;
    private readonly double[] phi2;
    private readonly double[] walls;
    private readonly double[] scratch;
    private ExactSums series = new();
    private int nextSample;
    private int finished;

    public BatchObserver(Point point, Batch batch)
    {
        (this.point, this.batch) = (point, batch);
        int count = batch.Replicas;
        bifurcation = Bifurcation.Of(point).Value;
        retention = new Retention(point.Sweep);
        means = new SiteMeans(point.Sweep.Lattice.Sites, count);
        counter = new WallCounter(point.Sweep.Lattice, count);
        (phi2, walls, scratch) = (new double[count], new double[count], new double[count]);
        lanes = Array.ConvertAll(phi2, _ => new ReplicaWatch());
        histories =
        [
            .. point.Sweep.Histories
                .Where(replica => replica >= batch.FirstReplica && replica < batch.FirstReplica + count)
                .Select(replica => new HistoryRecorder(point, retention, count, replica - batch.FirstReplica)),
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
            (observer.nextSample, observer.series) = (reader.ReadInt32(), ExactSums.Read(reader));
            Array.ForEach(observer.lanes, lane => lane.Read(reader));
            Array.ForEach(observer.histories, history => history.Read(reader));
            observer.finished = observer.lanes.Count(lane => lane.Finished);
            return observer;
        });

    public byte[] Save() => BinaryFormat.Encode(Version, batch, writer =>
    {
        writer.Write(nextSample);
        series.Write(writer);
        Array.ForEach(lanes, lane => lane.Write(writer));
        Array.ForEach(histories, history => history.Write(writer));
    });

    /// <summary>Later values in a finished lane are ignored.</summary>
    public bool IsFinished(int lane) => lanes[lane].Finished;

    /// <summary>Takes samples 0, 1, 2... in order. It allocates only what it keeps.</summary>
    public void Observe(Snapshot snapshot)
    {
        if (snapshot.Sample != nextSample)
        {
            throw new InvalidOperationException($"Sample {snapshot.Sample} arrived in place of sample {nextSample}.");
        }

        nextSample++;
        if (finished == lanes.Length)
        {
            return;
        }

        if (snapshot.Phi is not null)
        {
            means.OfSquares(snapshot.Phi, phi2);
        }

        int finishedBefore = finished;
        WatchForFreezeOut(snapshot);
        if (snapshot.Phi is not null && (finishedBefore == 0 || finished > finishedBefore))
        {
            CountWalls(snapshot.Phi, snapshot.Sample);
        }

        // The time series covers only the samples that every replica reached.
        if (finishedBefore == 0)
        {
            AppendToSeries(snapshot);
        }

        foreach (var history in histories)
        {
            var lane = lanes[history.Lane];
            if (!lane.Finished || lane.LastSample == snapshot.Sample)
            {
                history.Observe(snapshot, isLast: lane.Finished);
            }
        }
    }

    /// <summary>The observables, once every lane has finished.</summary>
    public BatchResult Result()
    {
        if (finished < lanes.Length)
        {
            throw new InvalidOperationException($"{lanes.Length - finished} replicas of {batch} have not finished.");
        }

        var (lattice, corner) = (point.Sweep.Lattice, retention.FieldCorner);
        var single = new WallCounter(lattice, 1);
        var (rows, fields) = (new ReplicaRow[lanes.Length], new List<FreezeOutField>());
        for (int i = 0; i < lanes.Length; i++)
        {
            var (replica, lane) = (batch.FirstReplica + i, lanes[i]);
            rows[i] = Row(replica, lane, single);
            if (lane.Frozen && replica < retention.Fields)
            {
                fields.Add(new(replica, point.Times[lane.FieldSample], corner.Extents, corner.Cut(lane.Field!, 1, 0)));
            }
        }

        double[]?[] frozen = Array.ConvertAll(lanes, lane => lane.Frozen ? lane.Field : null);
        return new BatchResult(batch, rows, series)
        {
            Spectra = SpectrumSums.Of(lattice, batch.FirstReplica, frozen),
            Histories = Array.ConvertAll(histories, history => history.Result(batch.FirstReplica)),
            Fields = fields,
        };
    }

    private void WatchForFreezeOut(Snapshot snapshot)
    {
        bool isLast = snapshot.Sample == point.Times.Count - 1, stopsEarly = point.Sweep.Time.StopsAtFreezeOut;
        if (bifurcation is null && !isLast)
        {
            return;
        }

        double phiStar = bifurcation?.PhiStarAtSample(snapshot.Sample) ?? 0, delta = point.Sweep.Delta;
        for (int i = 0; i < lanes.Length; i++)
        {
            var lane = lanes[i];
            if (lane.Finished)
            {
                continue;
            }

            if (lane.FreezeOut.Observe(phi2[i], phiStar, delta))
            {
                lane.FieldSample = snapshot.Sample;
                double[] field = lane.Field ??= new double[point.Sweep.Lattice.Sites], phi = snapshot.Phi!;
                for (int site = 0; site < field.Length; site++)
                {
                    field[site] = phi[site * lanes.Length + i];
                }
            }

            if (isLast || (stopsEarly && lane.FreezeOut.IsBeyondDoubt(delta)))
            {
                lane.LastSample = snapshot.Sample;
                finished++;
            }
        }
    }

    private void CountWalls(double[] phi, int sample)
    {
        counter.Count(phi, 0, walls);
        for (int i = 0; finished > 0 && i < lanes.Length; i++)
        {
            if (lanes[i].LastSample == sample)
            {
                (lanes[i].Walls, lanes[i].Phi2) = (walls[i], phi2[i].IfFinite());
            }
        }
    }

    private void AppendToSeries(Snapshot snapshot)
    {
        if (snapshot.Phi is not null)
        {
            series.AppendMoments(phi2);
            series.AppendMoments(walls);
        }

        foreach (var quantity in snapshot.Quantities)
        {
            means.OfValues(quantity, scratch);
            series.AppendMoments(scratch);
        }
    }

    private ReplicaRow Row(int replica, ReplicaWatch lane, WallCounter single)
    {
        var row = new ReplicaRow(replica, lane.FreezeOut.Outcome, point.Times[lane.LastSample], lane.Walls, lane.Phi2);
        if (!lane.Frozen)
        {
            return row;
        }

        double before = point.Times[lane.FieldSample - 1], after = point.Times[lane.FieldSample];
        double amplitude = Math.Sqrt(point.Sweep.Delta) * bifurcation!.PhiStarAtSample(lane.FieldSample);
        long bonds = WallCounter.Bonds(point.Sweep.Lattice);
        return row with
        {
            FreezeOutTime = Between(before, after),
            GHat = Between(bifurcation.Distance(before), bifurcation.Distance(after)),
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
