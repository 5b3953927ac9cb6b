using System.Runtime.CompilerServices;
using KzActors.Models;
using KzActors.Theory;

namespace KzActors.Observables;

/// <summary>Reduces a batch's samples to observables as they arrive, and says when each replica has run far enough.</summary>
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
    private readonly Lane[] lanes;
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
        lanes = [.. Enumerable.Range(0, count).Select(_ => new Lane())];
        histories =
        [
            .. point.Sweep.Histories.Select(replica => replica - batch.FirstReplica).Where(lane => lane >= 0 && lane < count)
                .Distinct().Select(lane => new HistoryRecorder(retention, point.Model.Species.Length, count, lane)),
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

            var observer = new BatchObserver(point, batch) { nextSample = reader.ReadInt32(), series = ExactSums.Read(reader) };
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

    /// <summary>Takes samples 0, 1, 2... in order.</summary>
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

        bool allRunning = finished == 0;
        int finishedBefore = finished;
        Advance(snapshot);
        if (snapshot.Phi is not null && (allRunning || finished > finishedBefore))
        {
            counter.Count(snapshot.Phi, 0, walls);
        }

        for (int i = 0; finished > finishedBefore && i < lanes.Length; i++)
        {
            if (lanes[i].LastSample == snapshot.Sample)
            {
                (lanes[i].Walls, lanes[i].Phi2) = snapshot.Phi is null ? (null, null) : ((double?)walls[i], BinaryFormat.Finite(phi2[i]));
            }
        }

        // The time series covers only the samples that every replica reached.
        if (allRunning)
        {
            AppendToSeries(snapshot);
        }

        foreach (var history in histories)
        {
            var lane = lanes[history.Lane];
            if (!lane.Finished || lane.LastSample == snapshot.Sample)
            {
                history.Observe(snapshot, point.Times[snapshot.Sample], isLast: lane.Finished);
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

        var single = new WallCounter(point.Sweep.Lattice, 1);
        var frozen = lanes.Select((lane, i) => (Replica: batch.FirstReplica + i, Lane: lane))
            .Where(each => each.Lane.Watch.Outcome == FreezeOutcome.Frozen).ToList();
        var corner = retention.FieldCorner;
        return new BatchResult(batch, [.. lanes.Select((lane, i) => Row(batch.FirstReplica + i, lane, single))], series)
        {
            Spectra = SpectrumSums.Of(point.Sweep.Lattice, frozen.Select(each => (each.Replica, each.Lane.Field!))),
            Histories = [.. histories.Select(history => history.Result(batch.FirstReplica))],
            Fields =
            [
                .. frozen.Where(each => each.Replica < retention.Fields).Select(each => new FreezeOutField(
                    each.Replica, point.Times[each.Lane.FieldSample], corner.Extents, corner.Cut(each.Lane.Field!, 1, 0))),
            ],
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(Snapshot snapshot)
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

            if (lane.Watch.Observe(phi2[i], phiStar, delta))
            {
                lane.FieldSample = snapshot.Sample;
                double[] field = lane.Field ??= new double[point.Sweep.Lattice.Sites], phi = snapshot.Phi!;
                for (int site = 0; site < field.Length; site++)
                {
                    field[site] = phi[site * lanes.Length + i];
                }
            }

            if (isLast || (stopsEarly && lane.Watch.IsBeyondDoubt(delta)))
            {
                lane.LastSample = snapshot.Sample;
                finished++;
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

    private ReplicaRow Row(int replica, Lane lane, WallCounter single)
    {
        var row = new ReplicaRow(replica, lane.Watch.Outcome, point.Times[lane.LastSample], lane.Walls, lane.Phi2);
        if (row.Outcome != FreezeOutcome.Frozen)
        {
            return row;
        }

        double before = point.Times[lane.FieldSample - 1], after = point.Times[lane.FieldSample];
        double amplitude = Math.Sqrt(point.Sweep.Delta) * bifurcation!.PhiStarAtSample(lane.FieldSample);
        long bonds = WallCounter.Bonds(point.Sweep.Lattice);
        return row with
        {
            FreezeOutTime = Between(before, after),
            GHat = BinaryFormat.Finite(Between(bifurcation.Distance(before) ?? double.NaN, bifurcation.Distance(after) ?? double.NaN)),
            Rho = Density(WallThreshold * amplitude),
            RhoRaw = Density(0),
        };

        double Between(double from, double to) => from + lane.Watch.Fraction * (to - from);

        double? Density(double threshold)
        {
            Span<double> count = [0];
            single.Count(lane.Field!, threshold, count);
            return bonds == 0 ? null : count[0] / bonds;
        }
    }

    private sealed class Lane
    {
        public FreezeOutWatch Watch = new();

        /// <summary>φ at the first sample past the latest crossing.</summary>
        public double[]? Field { get; set; }

        public int FieldSample { get; set; }

        public int LastSample { get; set; } = -1;

        public double? Walls { get; set; }

        public double? Phi2 { get; set; }

        public bool Finished => LastSample >= 0;

        public void Write(BinaryWriter writer)
        {
            Watch.Write(writer);
            writer.WriteArray<double>(Watch.Outcome == FreezeOutcome.Frozen ? Field : null);
            writer.Write(FieldSample);
            writer.Write(LastSample);
            writer.WriteOptional(Walls);
            writer.WriteOptional(Phi2);
        }

        public void Read(BinaryReader reader)
        {
            (Watch, Field) = (FreezeOutWatch.Read(reader), reader.ReadField());
            (FieldSample, LastSample) = (reader.ReadInt32(), reader.ReadInt32());
            (Walls, Phi2) = (reader.ReadOptional(), reader.ReadOptional());
        }
    }
}
