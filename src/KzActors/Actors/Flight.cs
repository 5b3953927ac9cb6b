using Akka.Actor;

namespace KzActors.Actors;

/// <summary>An attempt in flight, as the coordinator sees it. Times are on the coordinator's clock.</summary>
/// <param name="nodes">The node of each part.</param>
internal sealed class Flight(Attempt attempt, Node[] nodes, Layout layout)
{
    private readonly HashSet<int> _unanswered = [];
    private byte[]? _checkpoint;

    public Attempt Attempt => attempt;

    public Node[] Nodes => nodes;

    /// <summary>True once every part has said that it started.</summary>
    public bool IsRunning { get; private set; }

    /// <summary>Of the checkpoint that the attempt began from.</summary>
    public long? Generation { get; private set; }

    /// <summary>
    /// When the attempt last gave a sign of life. Null while the store is looking for its checkpoint.
    /// </summary>
    public TimeSpan? Heard { get; set; }

    /// <summary>When its state was last safe. Null while a checkpoint has been asked for and has not come.</summary>
    public TimeSpan? Safe { get; set; }

    /// <summary>
    /// Orders the other parts first, so that they are there when the supervisor first speaks to them.
    /// </summary>
    public void Start(StoredCheckpoint? from, TimeSpan now)
    {
        (_checkpoint, Generation, Heard, Safe) = (from?.State, from?.Generation, now, now);
        for (int part = nodes.Length > 1 ? 1 : 0; part < nodes.Length; part++)
        {
            Order(part);
        }
    }

    public void Started(int part)
    {
        if (_unanswered.Remove(part) && _unanswered.Count == 0 && !(IsRunning = part == 0))
        {
            Order(0);
        }
    }

    public void AskForCheckpoint()
    {
        if (IsRunning && Safe is not null)
        {
            Safe = null;
            nodes[0].Orders.Tell(new CheckpointAttempt(attempt));
        }
    }

    /// <summary>Stops whatever parts remain, and gives back their room.</summary>
    public void End()
    {
        NodeTable.Release(nodes);
        foreach (var node in nodes)
        {
            node.Orders.Tell(new AbandonAttempt(attempt));
        }
    }

    private void Order(int part)
    {
        var node = nodes[part];
        _unanswered.Add(part);
        node.Orders.Tell(new RunAttempt(
            attempt,
            [.. layout.Block],
            Math.Min(layout.Threads, nodes.Min(n => n.Offer.Threads)),
            [.. nodes.Select(n => n.Offer.Name)],
            part,
            part == 0 ? _checkpoint : null));
        if (part == 0)
        {
            _checkpoint = null;
        }
    }
}
