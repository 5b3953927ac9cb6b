using System.Net;
using System.Runtime.Serialization;
using Akka.Actor;
using KzActors.Actors;
using KzActors.Cluster;
using KzActors.Cluster.Links;
using KzActors.Cluster.Transport;
using KzActors.Models;
using Serilog.Core;

namespace KzActors.ClusterTests.Links;

public class WireTests
{
    private static readonly Attempt Attempt = new(new Batch(3, 100, 16), 7);

    private static readonly object[] Samples =
    [
        new Hello("node1", 4711, 8, 1L << 40),
        new PeerIntroduced("worker 2", -5, "[::1]", 7400),
        new Farewell(),
        new LoadSweep("model = cells # μ"),
        new RunAttempt(Attempt, [5, 5], 2, ["a", "b"], 0, [1, 2, 3]),
        new BatchCheckpointed(Attempt, 0.25, [4, 5]),
        new BatchFinished(Attempt, [6], new LatticeStatistics { Messages = 9 }),
        new BatchCrashed(Attempt, "cause", CheckpointUnreadable: true),
    ];

    [Fact]
    public void Every_order_and_all_news_can_travel()
    {
        var kinds = typeof(Wire).Assembly.GetTypes()
            .Where(type => type.IsClass)
            .Where(type => type.IsAssignableTo(typeof(INodeOrder)) || type.IsAssignableTo(typeof(IBatchNews)));
        Assert.Empty(kinds.Except(Wire.Messages));
    }

    [Fact]
    public void A_message_arrives_as_it_was_sent() =>
        Assert.All(Samples, message => Assert.Equivalent(message, Wire.Decode(Wire.Encode(message)), strict: true));

    [Fact]
    public void Damaged_bytes_give_one_of_our_messages_or_a_refusal()
    {
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            byte[] bytes = Wire.Encode(Samples[trial % Samples.Length]);
            bytes[random.Next(bytes.Length)] = (byte)random.Next(random.Next(2) == 0 ? 256 : Wire.Messages.Length);
            try
            {
                Assert.Contains(Wire.Decode(bytes[..^random.Next(2)]).GetType(), Wire.Messages);
            }
            catch (InvalidDataException)
            {
                refused++;
            }
        }

        Assert.NotEqual(0, refused);
    }

    /// <summary>A peer chooses the serializer by its number, so every number is tried, in case Akka adds one.</summary>
    [Fact]
    public async Task A_node_has_no_serializer_that_builds_a_type_of_the_senders_choice()
    {
        const int Null = 0, Membership = 5, SelectionEnvelope = 6, Frames = 100;
        var listener = Connection.Listen(new IPEndPoint(IPAddress.Loopback, 0));
        await using var pool = new ClusterPool(listener, null, 1, Logger.None);
        var serialization = ((ExtendedActorSystem)pool.System).Serialization;
        byte[] foreign = """{"$type":"System.Version, System.Runtime","Major":1}"""u8.ToArray();
        Assert.All(Enumerable.Range(-100, 2000).Except([Null, Membership, SelectionEnvelope, Frames]), number =>
        {
            var refusal = Assert.Throws<SerializationException>(() => serialization.Deserialize(foreign, number, ""));
            Assert.Matches("kz reads only its own messages|Cannot find serializer", refusal.Message);
        });
        Assert.IsType<Frame>(serialization.Deserialize(foreign, Frames, typeof(Version).AssemblyQualifiedName));
    }
}
