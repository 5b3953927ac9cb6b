using KzActors.Configuration;
using KzActors.Expressions;
using KzActors.Models;
using KzActors.Observables;

namespace KzActors.Tests.Observables;

/// <summary>
/// Samples that look like a quench of the opinion model, where g = μt and φ*² = g, without simulating one. They depend
/// on the replica and the sample alone. Replicas grow at different rates, and every seventh never grows.
/// </summary>
internal static class MadeUpQuench
{
    public static Sweep Sweep(string settings = "", string end = "end") => SweepReader.ReadText($$"""
        model = opinion
        sweep.mu = [0.01, 0.015, 0.02]
        replicas = 23
        lattice.size = 24
        time { start = -4, {{end}} = 40, sample = 1 }
        {{settings}}
        """);

    public static double[] Phi(Point point, int replica, int sample)
    {
        var (pattern, jitter) = (new Random(1000 * point.Index + replica), new Random(replica + 7919 * sample));
        double growth = replica % 7 == 6 ? 0 : 0.1 + 0.05 * pattern.NextDouble(), value = 0;
        double amplitude = 0.02 * PortableMath.Exp(growth * point.Times[sample]) * (1 + 0.2 * jitter.NextDouble());
        return
        [
            .. Enumerable.Range(0, point.Sweep.Lattice.Sites)
                .Select(_ => amplitude * (value = 0.6 * value + 2 * pattern.NextDouble() - 1)),
        ];
    }

    public static Snapshot Snapshot(Point point, Batch batch, int sample)
    {
        var phi = new double[point.Sweep.Lattice.Sites * batch.Replicas];
        for (int lane = 0; lane < batch.Replicas; lane++)
        {
            foreach (var (site, value) in Phi(point, batch.FirstReplica + lane, sample).Index())
            {
                phi[site * batch.Replicas + lane] = value;
            }
        }

        double[] Counts(int sign) => Array.ConvertAll(phi, value => Math.Round(1e4 * (1 + sign * value)));
        return new Snapshot(sample, [Counts(1), Counts(-1)], phi);
    }

    /// <param name="disturbance">If given, the observer is saved and restored at random, as after a crash.</param>
    public static BatchResult Observe(Point point, Batch batch, Random disturbance = null)
    {
        var observer = new BatchObserver(point, batch);
        for (int sample = 0; !Enumerable.Range(0, batch.Replicas).All(observer.IsFinished); sample++)
        {
            observer = disturbance?.Next(8) == 0 ? BatchObserver.Restore(point, batch, observer.Save()) : observer;
            observer.Observe(Snapshot(point, batch, sample));
        }

        return observer.Result();
    }

    /// <param name="disturbance">
    /// If given, it picks the batches and their order. Otherwise a point is one batch.
    /// </param>
    public static SweepResults Results(Sweep sweep, Random disturbance = null)
    {
        List<Batch> batches = [];
        for (int point = 0; point < sweep.PointCount; point++)
        {
            for (int first = 0; first < sweep.Replicas; first += batches[^1].Replicas)
            {
                int left = sweep.Replicas - first;
                batches.Add(new Batch(point, first, disturbance is null ? left : 1 + disturbance.Next(left)));
            }
        }

        var results = new SweepResults(sweep);
        foreach (var batch in batches.OrderBy(_ => disturbance?.Next()))
        {
            results.Add(BatchResult.FromBytes(Observe(sweep.PointAt(batch.Point), batch, disturbance).ToBytes()));
        }

        return results;
    }
}
