using Akka.Actor;
using KzActors.Lattices;
using KzActors.Models;

namespace KzActors.Actors;

/// <summary>A node, as the coordinator sees it.</summary>
internal sealed class Node(NodeOffer offer, IActorRef orders)
{
    public NodeOffer Offer => offer;

    public IActorRef Orders => orders;

    /// <summary>How many attempts have a part here.</summary>
    public int Parts { get; set; }

    /// <summary>How many of those are part 0, which also observes and checkpoints.</summary>
    public int Leads { get; set; }

    /// <summary>Who waits to hear that the node has been emptied. Null unless it is leaving.</summary>
    public IActorRef? Leaving { get; set; }
}

/// <summary>The nodes of a sweep and their room: decides where the next attempt goes.</summary>
/// <param name="layoutFor">From the threads of the largest node and the number of nodes.</param>
internal sealed class NodeTable(Sweep sweep, Func<int, int, Layout> layoutFor)
{
    /// <summary>While one split lattice waits for the network, its threads work on the others.</summary>
    public const int SplitLatticesPerThread = 4;

    private readonly Dictionary<string, Node> _nodes = [];
    private readonly List<Node> _staying = [];
    private Layout? _layout;

    /// <summary>How many nodes take new work.</summary>
    public int Count => _staying.Count;

    public bool NoneLeaving => _staying.Count == _nodes.Count;

    public Layout Layout => _layout ??= layoutFor(_staying.Max(node => node.Offer.Threads), Count);

    /// <summary>Over how many nodes a lattice would be spread now.</summary>
    public int Parts => sweep.Decomposition.Placement == Placement.Lattice && Count > 0 ? Math.Min(Count, Blocks) : 1;

    /// <summary>
    /// Why the nodes could not run a batch even if they were idle. Null if they could, or if there are none.
    /// </summary>
    public string? Shortage => Count == 0 || _staying.Count(node => Room(node, Parts) > 0) >= Parts
        ? null
        : $"A batch needs {Names.OfBytes(Layout.BytesPerBatch / Parts)} on a node, and "
            + $"{_staying.MinBy(node => node.Offer.MemoryBytes)!.Offer.Name} "
            + $"has {Names.OfBytes(_staying.Min(node => node.Offer.MemoryBytes))}.";

    private int Blocks => new Partition(sweep.Lattice, Layout.Block).Blocks;

    public Node? Find(string name) => _nodes.GetValueOrDefault(name);

    public void Add(Node node)
    {
        _nodes.Add(node.Offer.Name, node);
        _staying.Add(node);
        _layout = null;
    }

    public void Remove(Node node)
    {
        _nodes.Remove(node.Offer.Name);
        _staying.Remove(node);
        _layout = null;
    }

    /// <summary>The node takes no more work.</summary>
    public void Drain(Node node, IActorRef waiting)
    {
        node.Leaving = waiting;
        _staying.Remove(node);
        _layout = null;
    }

    /// <summary>The leaving nodes that have nothing left to run.</summary>
    public List<Node> Emptied() => [.. _nodes.Values.Where(node => node is { Leaving: not null, Parts: 0 })];

    /// <summary>
    /// Takes room for one more attempt on the idlest nodes, with part 0's first. Null if there is none.
    /// </summary>
    public Node[]? Reserve()
    {
        if (Count == 0)
        {
            return null;
        }

        int parts = Parts;
        Node[] chosen =
        [
            .. _staying.Where(node => node.Parts < Room(node, parts))
                .OrderBy(node => (double)node.Parts / node.Offer.Threads)
                .Take(parts)
                .OrderBy(node => node.Leads),
        ];
        if (chosen.Length < parts)
        {
            return null;
        }

        Occupy(chosen, +1);
        return chosen;
    }

    public static void Release(Node[] parts) => Occupy(parts, -1);

    private static void Occupy(Node[] parts, int change)
    {
        parts[0].Leads += change;
        foreach (var node in parts)
        {
            node.Parts += change;
        }
    }

    private long Room(Node node, int parts) => Math.Min(
        Math.Max(1, node.Offer.Threads / Layout.Threads) * (parts > 1 ? SplitLatticesPerThread : 1),
        node.Offer.MemoryBytes / Math.Max(1, Layout.BytesPerBatch / parts));
}
