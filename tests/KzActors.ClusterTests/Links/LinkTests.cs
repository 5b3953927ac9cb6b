using KzActors.Cluster.Links;

namespace KzActors.ClusterTests.Links;

public class LinkTests
{
    private static readonly LinkSettings Small = new(
        TimeSpan.FromMilliseconds(100), KeepAlive: 5, ResendAfter: 3, ResendAfterAtMost: 20, SuspectAfter: 30,
        LostAfter: 100, RelayAfter: 15, FrameBytes: 100, WindowBytes: 2000);

    [Fact]
    public void Messages_of_any_size_arrive_once_and_in_order_though_segments_are_lost_repeated_and_overtaken()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            double loss = 0.6 * random.NextDouble();
            List<Segment>[] towards = [[], []];
            Link[] ends = [new(Small, towards[1].Add), new(Small, towards[0].Add)];
            List<byte[]>[] sentTo = [[], []], arrivedAt = [[], []];
            for (int step = 0; step < 300 || arrivedAt.Sum(list => list.Count) < sentTo.Sum(list => list.Count); step++)
            {
                Assert.True(step < 1_000_000, $"Seed {seed} never delivers.");
                int end = random.Next(2);
                if (step < 300 && random.Next(3) == 0)
                {
                    var message = new byte[1 + random.Next(1 << random.Next(12))];
                    random.NextBytes(message);
                    sentTo[1 - end].Add(message);
                    ends[end].Send(message);
                }
                else if (towards[end].Count == 0 || random.Next(20) == 0)
                {
                    ends[end].Tick();
                }
                else
                {
                    int index = random.Next(towards[end].Count);
                    var segment = towards[end][index];
                    Assert.InRange(segment.Data.Length, 0, Small.FrameBytes);
                    if (random.Next(10) > 0)
                    {
                        towards[end].RemoveAt(index);
                    }

                    if (random.NextDouble() >= loss)
                    {
                        ends[end].Receive(segment, arrivedAt[end]);
                    }

                    ends[end].Flush();
                }

                if (random.Next(4) == 0)
                {
                    ends[end].Flush();
                }
            }

            Assert.Equal(sentTo, arrivedAt);
        }
    }

    [Fact]
    public void Waiting_messages_share_a_segment()
    {
        List<Segment> wire = [];
        var link = new Link(Small, wire.Add);
        for (byte message = 0; message < 10; message++)
        {
            link.Send([message]);
        }

        link.Flush();

        List<byte[]> arrived = [];
        new Link(Small, _ => { }).Receive(Assert.Single(wire), arrived);
        Assert.Equal(10, arrived.Count);
    }

    [Fact]
    public void No_more_than_a_window_is_sent_to_a_silent_peer()
    {
        List<Segment> wire = [];
        var link = new Link(Small, wire.Add);
        link.Send(new byte[100 * Small.WindowBytes]);
        link.Flush();
        link.Flush();
        Assert.InRange(wire.Sum(segment => segment.Data.Length), 1, Small.WindowBytes);
    }

    [Fact]
    public void A_slow_network_that_loses_nothing_carries_each_byte_once()
    {
        Queue<Segment> forth = [], back = [];
        var (sender, receiver) = (new Link(Small, forth.Enqueue), new Link(Small, back.Enqueue));
        List<byte[]> arrived = [];
        int carried = 0;
        sender.Send(new byte[5 * Small.WindowBytes]);

        // One frame's worth of data passes in far longer than the sender waits for an acknowledgement.
        for (int tick = 1; arrived.Count == 0; tick++)
        {
            sender.Flush();
            sender.Tick();
            receiver.Tick();
            while (forth.TryPeek(out var segment) && carried + segment.Data.Length <= tick / 50 * Small.FrameBytes)
            {
                carried += segment.Data.Length;
                receiver.Receive(forth.Dequeue(), arrived);
            }

            while (back.TryDequeue(out var segment))
            {
                sender.Receive(segment, []);
            }
        }

        Assert.Equal(sizeof(int) + arrived[0].Length, carried + forth.Sum(segment => segment.Data.Length));
    }

    [Theory]
    [InlineData(0, 1, new byte[0])]
    [InlineData(1_000_000, 0, new byte[] { 1 })]
    [InlineData(0, 0, new byte[] { 255, 255, 255, 255, 1 })]
    [InlineData(0, 0, new byte[] { 1, 0 })]
    public void A_segment_that_no_link_would_send_is_refused(long number, long acknowledged, byte[] data) =>
        Assert.Throws<InvalidDataException>(
            () => new Link(Small, _ => { }).Receive(new Segment(number, acknowledged, data), []));
}
