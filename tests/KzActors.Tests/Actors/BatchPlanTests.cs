using KzActors.Actors;
using KzActors.Configuration;
using KzActors.Models;

namespace KzActors.Tests.Actors;

public class BatchPlanTests
{
    private static readonly Sweep Sweep =
        SweepReader.ReadText("model = evolution, sweep.mu = [0.01, 0.02, 0.03], replicas = 50", "test", []);

    [Fact]
    public void Every_replica_is_planned_once_whatever_earlier_runs_left()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var fates = Drain(new BatchPlan(Sweep, EarlierWork.None, _ => 1), () => random.Next(1, 20))
                .ToLookup(_ => random.Next(3));
            var earlier = EarlierWork.None with
            {
                Finished = [.. fates[0]],
                Checkpointed = fates[1].ToDictionary(batch => batch, _ => 0.5),
            };
            var rest = Drain(new BatchPlan(Sweep, earlier, _ => random.NextDouble()), () => random.Next(1, 70));

            Assert.Equal(fates[1], rest.Take(fates[1].Count()));
            Assert.Equal(
                Enumerable.Range(0, 150),
                rest.Concat(fates[0]).SelectMany(
                    batch => Enumerable.Range(50 * batch.Point + batch.FirstReplica, batch.Replicas)).Order());
        }
    }

    [Fact]
    public void The_dearest_points_come_first_and_weigh_most()
    {
        var plan = new BatchPlan(Sweep, EarlierWork.None, point => new[] { 1, 5, 2 }[point]);
        Assert.Equal(5.0 / 8, 50 * plan.Share(1), 12);
        Assert.Equal([1, 2, 0], Drain(plan, () => 50).Select(batch => batch.Point));
    }

    [Fact]
    public void A_vast_sweep_is_neither_listed_nor_costed()
    {
        var axis = new SweepAxis(0, [.. Enumerable.Range(0, 30_000).Select(value => (double)value)]);
        var vast = Sweep with { Axes = [axis, axis], Replicas = int.MaxValue };
        long before = GC.GetAllocatedBytesForCurrentThread();
        var plan = new BatchPlan(vast, EarlierWork.None, _ => throw new InvalidOperationException());
        plan.Drop(0);
        Assert.Equal(new Batch(1, 0, 7), plan.Take(7, out _));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100_000);
    }

    private static List<Batch> Drain(BatchPlan plan, Func<int> size)
    {
        var batches = new List<Batch>();
        while (!plan.IsEmpty)
        {
            batches.Add(plan.Take(size(), out _));
        }

        return batches;
    }
}
