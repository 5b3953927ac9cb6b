using KzActors.Actors;
using KzActors.Models;

namespace KzActors.Tests.Actors;

public class SweepCoordinatorTests : CoordinatorBench
{
    private const string Split = "decomposition.placement = lattice";
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    [Fact]
    public void Nothing_starts_before_the_quorum_and_a_slow_node_holds_up_only_its_own_batch()
    {
        Start(quorum: 2);
        var slow = Join("slow");
        Assert.Empty(slow.All<RunAttempt>());
        var fast = Join("fast");
        var held = Accept(slow);
        for (int batch = 0; batch < 3; batch++)
        {
            Finish(Accept(fast));
        }

        Assert.Empty(Store.All<Commit>());
        Finish(held);
        Assert.Equal(4, Store.All<KeepResult>().Select(kept => kept.Batch).Distinct().Count());
        Commit();
        Assert.True(Campaign.End.Task.IsCompletedSuccessfully);
        Assert.Equal((1, 8), (Campaign.Standing.Fraction, Campaign.Standing.Finished));
    }

    [Theory]
    [InlineData(3, 1 << 20, 3)]
    [InlineData(3, 2500, 2)]
    public void A_node_gets_as_many_batches_as_its_threads_and_memory_allow(int threads, long memory, int batches)
    {
        Start();
        Assert.Equal(batches, Join("a", threads, memory).All<RunAttempt>().Count);
    }

    [Fact]
    public async Task A_batch_too_large_for_every_node_ends_the_run_with_the_numbers()
    {
        Start();
        Join("small", memory: 600);
        Commit();
        var refusal = await Assert.ThrowsAsync<InsufficientMemoryException>(() => Campaign.End.Task);
        Assert.Contains("1 kB on a node, and small has 600 bytes", refusal.Message);
    }

    [Fact]
    public void When_all_nodes_vanish_it_waits_and_restores_the_checkpoint_on_the_next_and_drops_stale_news()
    {
        Start();
        var first = Join("first");
        var old = Accept(first);
        Pass(29 * Second);
        Assert.Empty(first.All<CheckpointAttempt>());
        Pass(Second);
        Pass(60 * Second);
        Assert.Equal(old.Attempt, first.One<CheckpointAttempt>().Attempt);
        Tell(new BatchCheckpointed(old.Attempt, 0.25, [7]));
        Tell(new BatchProgress(old.Attempt, 0.75));
        Assert.Equal([7], Store.One<KeepCheckpoint>().State);

        Tell(new NodeLost("first", "its connection closed"));
        Assert.Contains(Said, line => line.StartsWith("No workers are left", StringComparison.Ordinal));
        var second = Join("second");
        Supply(new StoredCheckpoint(1, 0.25, [7]));
        var again = Accept(second);
        Assert.Equal(old.Attempt.Batch, again.Attempt.Batch);
        Assert.Equal([7], again.Checkpoint);

        Finish(old);
        Tell(new BatchCheckpointed(old.Attempt, 0.9, [8]));
        Assert.Empty(Store.All<KeepResult>());
        Assert.Empty(Store.All<KeepCheckpoint>());
        Finish(again);
        Finish(again);
        Store.One<KeepResult>();
        Pass(Second);
        Assert.Equal(2 * 0.5, Campaign.Standing.Redone);
    }

    [Fact]
    public void A_fault_stops_the_other_batches_of_its_point_and_no_others()
    {
        Start();
        var node = Join("a", threads: 2);
        var orders = node.All<RunAttempt>();
        Tell(new BatchFaulted(orders[0].Attempt, "a negative rate"));
        Assert.Contains(new AbandonAttempt(orders[1].Attempt), node.All<AbandonAttempt>());
        Assert.Equal(new KeepFault(0, "a negative rate", OfTheModel: true), Store.One<KeepFault>());

        orders = node.All<RunAttempt>();
        Assert.Equal([Replicas(1, 0), Replicas(1, 2)], orders.Select(order => order.Attempt.Batch));
        orders.ForEach(Finish);
        Commit();
        Assert.Equal(1, Campaign.Standing.Fraction);
    }

    [Theory]
    [InlineData(0.0, true)]
    [InlineData(0.1, false)]
    public void A_batch_that_keeps_crashing_is_given_up_unless_it_gets_further_each_time(double gain, bool givenUp)
    {
        Start();
        var node = Join("a");
        for (int crashes = 1; crashes <= Patience.MostSetbacks / Patience.CrashWeight; crashes++)
        {
            if (crashes > 1)
            {
                Supply(null);
            }

            var attempt = Accept(node).Attempt;
            Assert.Equal(Replicas(0, 0), attempt.Batch);
            Tell(new BatchCheckpointed(attempt, 0.1 + gain * crashes, [1]));
            Tell(new BatchCrashed(attempt, "a site threw"));
        }

        var faults = Store.All<KeepFault>();
        Assert.Equal(givenUp ? 1 : 0, faults.Count);
        Assert.All(faults, fault => Assert.True(
            !fault.OfTheModel && fault.Cause.EndsWith("a site threw", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_checkpoint_that_a_node_cannot_read_is_discarded_for_the_one_before()
    {
        var progress = new Dictionary<Batch, double> { [Replicas(1, 2)] = 0.5 };
        Start(earlier: EarlierWork.None with { Checkpointed = progress });
        var node = Join("a");
        Supply(new StoredCheckpoint(9, 0.5, [9]));
        Tell(new BatchCrashed(Accept(node).Attempt, "truncated", CheckpointUnreadable: true));
        Assert.Equal(new DiscardCheckpoint(Replicas(1, 2), 9), Store.One<DiscardCheckpoint>());
        Supply(new StoredCheckpoint(8, 0.4, [8]));
        Assert.Equal([8], Accept(node).Checkpoint);
    }

    [Fact]
    public void A_split_lattice_starts_its_supervisor_last_and_is_abandoned_everywhere_when_one_node_is_lost()
    {
        Start($"{Split}, replicas = 2, sweep.mu = [0.01]", quorum: 3);
        var nodes = "abc".ToDictionary(name => $"{name}", name => Join($"{name}"));
        Assert.Equal(1, Accept(nodes["b"]).Part);
        Assert.Empty(nodes["a"].All<RunAttempt>());
        Assert.Equal(2, Accept(nodes["c"]).Part);
        var lead = Accept(nodes["a"]);
        Assert.Equal(["a", "b", "c"], lead.Nodes);

        Tell(new NodeLost("c", "it froze"));
        Assert.All("ab", name => Assert.Equal(lead.Attempt, nodes[$"{name}"].One<AbandonAttempt>().Attempt));
        Supply(new StoredCheckpoint(1, 0.5, [5]));
        Assert.Null(Accept(nodes["b"]).Checkpoint);
        Assert.Equal([5], Accept(nodes["a"]).Checkpoint);
    }

    [Fact]
    public void Several_split_lattices_fly_at_once_with_their_supervisors_spread_and_never_more_parts_than_blocks()
    {
        Start(Split, quorum: 4);
        var orders = "abcd".Select(name => Join($"{name}")).ToList().SelectMany(node => node.All<RunAttempt>())
            .DistinctBy(order => order.Attempt).ToList();
        Assert.Equal(4, orders.Count);
        Assert.All(orders, order => Assert.Equal(3, order.Nodes.Distinct().Count()));
        Assert.Equal(4, orders.Select(order => order.Nodes[0]).Distinct().Count());
    }

    [Fact]
    public void A_split_lattice_spreads_onto_a_new_node_at_its_next_checkpoint()
    {
        Start($"{Split}, replicas = 2, sweep.mu = [0.01]");
        var order = Accept(Join("a"));
        var late = Join("b");
        Tell(new BatchCheckpointed(order.Attempt, 0.5, [5]));
        Supply(new StoredCheckpoint(1, 0.5, [5]));
        Assert.Equal(["a", "b"], Accept(late).Nodes);
    }

    [Fact]
    public void A_leaving_node_is_released_only_after_its_checkpoint()
    {
        Start();
        var (node, gateway) = (Join("a"), new Inbox());
        var order = Accept(node);
        Tell(new NodeLeaving("a"), gateway);
        node.One<CheckpointAttempt>();
        Assert.Empty(gateway.All<NodeReleased>());
        Tell(new BatchCheckpointed(order.Attempt, 0.5, [5]));
        Store.One<KeepCheckpoint>();
        gateway.One<NodeReleased>();
        Assert.Empty(node.All<RunAttempt>());
    }

    [Fact]
    public void An_attempt_that_never_starts_or_goes_silent_is_tried_again_with_more_patience()
    {
        Start();
        var node = Join("a");
        node.One<RunAttempt>();
        Pass(Patience.StartDeadline + Second);
        Supply(null);
        Accept(node);
        Pass(Patience.SilenceDeadline + Second);
        Supply(null);
        Accept(node);
        Pass(2 * Patience.SilenceDeadline);
        Assert.Equal(2, node.All<AbandonAttempt>().Count);
    }

    [Fact]
    public void Suspending_waits_for_checkpoints_until_a_deadline_and_starts_nothing()
    {
        Start();
        var (quick, frozen) = (Join("quick"), Join("frozen"));
        var order = Accept(quick);
        Accept(frozen);
        Tell(new Suspend());
        quick.One<CheckpointAttempt>();
        Tell(new BatchCheckpointed(order.Attempt, 0.5, [5]));
        Store.One<KeepCheckpoint>();
        Assert.Empty(Store.All<Commit>());
        Pass(Patience.SuspendDeadline + Second);
        Commit();
        Assert.True(Campaign.End.Task.IsCanceled);
        Assert.Empty(quick.All<RunAttempt>());
    }

    [Fact]
    public void New_batches_wait_while_the_store_is_far_behind()
    {
        Start();
        var node = Join("a");
        var large = new byte[256 << 20];
        Tell(new BatchFinished(Accept(node).Attempt, large, new()));
        Assert.Empty(node.All<RunAttempt>());
        Tell(new Kept(large.Length));
        node.One<RunAttempt>();
    }

    [Fact]
    public void Time_remaining_follows_the_pace_since_work_began()
    {
        Start();
        Pass(100 * Second);
        var node = Join("a");
        Pass(Second);
        Finish(Accept(node));
        Pass(10 * Second);
        Assert.Equal((0.25, 30 * Second), (Campaign.Standing.Fraction, Campaign.Standing.Remaining));
    }
}
