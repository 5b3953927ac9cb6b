using KzActors.Models;
using KzActors.Observables;
using MathNet.Numerics.Statistics;

namespace KzActors.Tests.Observables;

public class BatchObserverTests
{
    [Theory]
    [InlineData("lattice.size = 24", 24)]
    [InlineData("lattice { size = [6, 5], boundary = closed }", 49)]
    [InlineData("lattice.size = [4, 3, 3]", 108)]
    public void Rows_follow_the_definitions_applied_to_whole_histories(string lattice, int bonds)
    {
        var point = MadeUpQuench.Sweep(lattice).PointAt(0);
        var rows = MadeUpQuench.Observe(point, new Batch(0, 0, 23)).Replicas;
        double[] g = [.. Enumerable.Range(0, point.Times.Count).Select(sample => 0.01 * point.Times[sample])];
        foreach (var row in rows)
        {
            double[][] phi = [.. g.Select((_, sample) => MadeUpQuench.Phi(point, row.Replica, sample))];
            double[] r = [.. phi.Zip(g, (field, at) => field.Average(x => x * x) / (0.2 * Math.Max(at, 1e-300)))];
            int k = Array.FindIndex(r, Array.IndexOf(r, r.Min()), ratio => ratio >= 1);
            Assert.Equal(Walls(phi[^1], 0), row.Walls);
            Assert.Equal(k < 0 ? FreezeOutcome.NeverBack : FreezeOutcome.Frozen, row.Outcome);
            if (k < 0)
            {
                Assert.Equal((null, null, null), (row.GHat, row.Rho, row.RhoRaw));
                continue;
            }

            Assert.Equal(double.Lerp(g[k - 1], g[k], (1 - r[k - 1]) / (r[k] - r[k - 1])), row.GHat.Value, 1e-9);
            Assert.Equal(Walls(phi[k], 0) / bonds, row.RhoRaw);
            Assert.Equal(Walls(phi[k], 0.1 * Math.Sqrt(0.2 * g[k])) / bonds, row.Rho);
        }

        Assert.Equal(20, rows.Count(row => row.Outcome == FreezeOutcome.Frozen));
        Assert.Contains(rows, row => row.Rho < row.RhoRaw);

        double Walls(double[] field, double threshold) =>
            SiteReductionTests.Walls(point.Sweep.Lattice, field, threshold);
    }

    [Fact]
    public void Without_an_end_the_series_covers_the_samples_that_all_replicas_reached()
    {
        var sweep = MadeUpQuench.Sweep(end: "limit");
        var results = MadeUpQuench.Results(sweep, new Random(9));
        var (series, rows) = (results.TimeSeries(0), results.Replicas(0));
        Assert.Equal(rows.Min(row => row.EndTime), series[^1].Time);
        Assert.True(series[^1].Time < rows.Where(row => row.Outcome == FreezeOutcome.Frozen).Max(row => row.EndTime));
        Assert.Equal(40, rows[6].EndTime);

        double[] phi2 = [.. rows.Select(row => MadeUpQuench.Phi(sweep.PointAt(0), row.Replica, 9).Average(x => x * x))];
        Assert.Equal(1, series[9].Phi2.Value.Mean / phi2.Mean(), 1e-13);
        Assert.Equal(1, series[9].Phi2.Value.Sd.Value / phi2.StandardDeviation(), 1e-13);
    }

    [Fact]
    public void More_replicas_leave_the_others_unchanged_and_a_repeated_batch_counts_once()
    {
        var few = MadeUpQuench.Results(MadeUpQuench.Sweep("replicas = 9", "limit"));
        var summary = few.Summary[1];
        few.Add(MadeUpQuench.Observe(few.Sweep.PointAt(1), new Batch(1, 0, 9)));

        Assert.Equal(MadeUpQuench.Results(MadeUpQuench.Sweep(end: "limit")).Replicas(1).Take(9), few.Replicas(1));
        var again = few.Summary[1];
        Assert.Equal((9, summary.Walls, summary.Gamma), (again.Replicas, again.Walls, again.Gamma));
    }

    [Theory]
    [InlineData(511, 512)]
    [InlineData(512, 257)]
    [InlineData(5001, 314)]
    public void A_history_is_thinned_evenly_and_keeps_both_ends(int end, int frames)
    {
        var point = MadeUpQuench.Sweep($"sweep.mu = [1e-4]\nlattice.size = 3\ntime {{ start = 0, end = {end} }}")
            .PointAt(0);
        var kept = MadeUpQuench.Observe(point, new Batch(0, 0, 2)).Histories.Single().Frames;

        Assert.Equal((frames, 0.0, (double)end), (kept.Count, kept[0].Time, kept[^1].Time));
        Assert.All(kept.SkipLast(1).Index(), frame => Assert.Equal(frame.Index * kept[1].Time, frame.Item.Time));
        Assert.All(kept, frame => Assert.Equal(MadeUpQuench.Phi(point, 0, (int)frame.Time), frame.Phi));
    }

    [Fact]
    public void Observing_allocates_only_for_the_stored_sums()
    {
        var point = MadeUpQuench.Sweep("lattice.size = 200\ntime { end = -1, sample = 0.001 }").PointAt(0);
        var batch = new Batch(0, 1, 20);
        var first = MadeUpQuench.Snapshot(point, batch, 0);
        Snapshot[] snapshots =
            [.. Enumerable.Range(0, point.Times.Count).Select(sample => first with { Sample = sample })];
        var observer = new BatchObserver(point, batch);
        observer.Observe(first);

        int allocating = 0;
        foreach (var snapshot in snapshots.Skip(1))
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            observer.Observe(snapshot);
            allocating += GC.GetAllocatedBytesForCurrentThread() > before ? 1 : 0;
        }

        // Two lists grow by doubling: the sums, and φ* at each sample.
        Assert.InRange(allocating, 1, 2 * Math.Log2(snapshots.Length) + 2);
    }

    [Fact]
    public void Bytes_that_are_cut_short_newer_or_another_batchs_are_refused()
    {
        var (point, batch) = (MadeUpQuench.Sweep().PointAt(0), new Batch(0, 0, 3));
        byte[] result = MadeUpQuench.Observe(point, batch).ToBytes(), saved = new BatchObserver(point, batch).Save();

        Assert.All([0, 3, 20, result.Length / 2, result.Length - 1], length =>
            Assert.Throws<InvalidDataException>(() => BatchResult.FromBytes(result[..length])));
        var newer = Assert.Throws<InvalidDataException>(() => BatchResult.FromBytes([2, .. result[1..]]));
        Assert.Contains("format 2", newer.Message);
        Assert.Throws<InvalidDataException>(() => BatchObserver.Restore(point, batch with { FirstReplica = 3 }, saved));
    }
}
