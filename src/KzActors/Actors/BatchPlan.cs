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

    private readonly Sweep _sweep;
    private readonly double[]? _costs;
    private readonly IEnumerator<Batch> _gaps;
    private readonly Queue<Batch> _returned;
    private readonly HashSet<int> _dropped;
    private Batch _gap;

    /// <param name="cost">Of one replica of a point, in any unit.</param>
    public BatchPlan(Sweep sweep, EarlierWork earlier, Func<int, double> cost)
    {
        _sweep = sweep;
        var points = Enumerable.Range(0, sweep.PointCount);
        if (sweep.PointCount is > 1 and <= MostRankedPoints)
        {
            double[] estimates = [.. points.Select(cost)];
            if (estimates.All(estimate => estimate > 0 && double.IsFinite(estimate)))
            {
                double total = estimates.Sum();
                _costs = [.. estimates.Select(estimate => estimate / total)];
                points = points.OrderByDescending(point => estimates[point]);
            }
        }

        _dropped = [.. earlier.Faults.Keys];
        _returned = new(earlier.Checkpointed.Keys);
        _gaps = Gaps(points, earlier.Finished.Concat(earlier.Checkpointed.Keys).ToLookup(batch => batch.Point))
            .GetEnumerator();
    }

    public bool IsEmpty
    {
        get
        {
            while (_returned.TryPeek(out var batch) && _dropped.Contains(batch.Point))
            {
                _returned.Dequeue();
            }

            while (_gap.Replicas == 0 || _dropped.Contains(_gap.Point))
            {
                if (!_gaps.MoveNext())
                {
                    _gap = default;
                    return _returned.Count == 0;
                }

                _gap = _gaps.Current;
            }

            return false;
        }
    }

    /// <summary>One replica's share of the whole sweep's cost.</summary>
    public double Share(int point) => (_costs?[point] ?? 1.0 / _sweep.PointCount) / _sweep.Replicas;

    /// <summary>
    /// Batches that were begun before come first, then the dearest points. The plan must not be empty.
    /// </summary>
    /// <param name="begun">Whether the batch may have a checkpoint.</param>
    public Batch Take(int mostReplicas, out bool begun)
    {
        if (IsEmpty)
        {
            throw new InvalidOperationException("The plan is empty.");
        }

        if (begun = _returned.TryDequeue(out var batch))
        {
            return batch;
        }

        batch = _gap with { Replicas = Math.Min(mostReplicas, _gap.Replicas) };
        _gap = new Batch(_gap.Point, _gap.FirstReplica + batch.Replicas, _gap.Replicas - batch.Replicas);
        return batch;
    }

    public void Return(Batch batch) => _returned.Enqueue(batch);

    public void Drop(int point) => _dropped.Add(point);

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

            yield return new Batch(point, next, _sweep.Replicas - next);
        }
    }
}
