using KzActors.Models;

namespace KzActors.Actors;

/// <summary>
/// The batches that remain to be started. They are cut only when asked for, so a plan costs the same for any number of
/// points and replicas, and fills whatever gaps a run with another batch size has left.
/// </summary>
internal sealed class BatchPlan
{
    /// <summary>
    /// With more points than this, one long batch at the end costs less than estimating them all would.
    /// </summary>
    public const int MostRankedPoints = 256;

    private readonly Sweep sweep;
    private readonly double[]? costs;
    private readonly IEnumerator<Batch> gaps;
    private readonly Queue<Batch> returned;
    private readonly HashSet<int> dropped;
    private Batch gap;

    /// <param name="cost">Of one replica of a point, in any unit.</param>
    public BatchPlan(Sweep sweep, EarlierWork earlier, Func<int, double> cost)
    {
        this.sweep = sweep;
        var points = Enumerable.Range(0, sweep.PointCount);
        if (sweep.PointCount is > 1 and <= MostRankedPoints)
        {
            double[] estimates = [.. points.Select(cost)];
            if (estimates.All(estimate => estimate > 0 && double.IsFinite(estimate)))
            {
                double total = estimates.Sum();
                costs = [.. estimates.Select(estimate => estimate / total)];
                points = points.OrderByDescending(point => estimates[point]);
            }
        }

        dropped = [.. earlier.Faults.Keys];
        returned = new(earlier.Checkpointed.Keys);
        gaps = Gaps(points, earlier.Finished.Concat(earlier.Checkpointed.Keys).ToLookup(batch => batch.Point))
            .GetEnumerator();
    }

    public bool IsEmpty
    {
        get
        {
            while (returned.TryPeek(out var batch) && dropped.Contains(batch.Point))
            {
                returned.Dequeue();
            }

            while (gap.Replicas == 0 || dropped.Contains(gap.Point))
            {
                if (!gaps.MoveNext())
                {
                    gap = default;
                    return returned.Count == 0;
                }

                gap = gaps.Current;
            }

            return false;
        }
    }

    /// <summary>One replica's share of the whole sweep's cost.</summary>
    public double Share(int point) => (costs?[point] ?? 1.0 / sweep.PointCount) / sweep.Replicas;

    /// <summary>Batches that were begun before come first, then the dearest points. The plan must not be empty.</summary>
    /// <param name="begun">Whether the batch may have a checkpoint.</param>
    public Batch Take(int mostReplicas, out bool begun)
    {
        if (IsEmpty)
        {
            throw new InvalidOperationException("The plan is empty.");
        }

        if (begun = returned.TryDequeue(out var batch))
        {
            return batch;
        }

        batch = gap with { Replicas = Math.Min(mostReplicas, gap.Replicas) };
        gap = new Batch(gap.Point, gap.FirstReplica + batch.Replicas, gap.Replicas - batch.Replicas);
        return batch;
    }

    public void Return(Batch batch) => returned.Enqueue(batch);

    public void Drop(int point) => dropped.Add(point);

    private IEnumerable<Batch> Gaps(IEnumerable<int> points, ILookup<int, Batch> covered)
    {
        foreach (int point in points)
        {
            int next = 0;
            foreach (var batch in covered[point].OrderBy(batch => batch.FirstReplica))
            {
                yield return new Batch(point, next, batch.FirstReplica - next);
                next = batch.FirstReplica + batch.Replicas;
            }

            yield return new Batch(point, next, sweep.Replicas - next);
        }
    }
}
