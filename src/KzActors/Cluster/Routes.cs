using Akka.Actor;
using KzActors.Actors;

namespace KzActors.Cluster;

/// <summary>
/// Where the parts of a worker's split lattices are. Parcels of any other attempt are stale, and dropped.
/// </summary>
internal sealed class Routes
{
    private readonly Dictionary<Attempt, Route> _open = [];

    public void Open(RouteOpened opened) => _open[opened.Attempt] = new Route(opened.Nodes);

    public void Place(PartPlaced placed)
    {
        if (_open.TryGetValue(placed.Attempt, out var route))
        {
            route.Part = placed.Actor;
            route.Early.ForEach(body => route.Part.Tell(body, ActorRefs.NoSender));
            route.Early.Clear();
        }
    }

    public void Close(Attempt attempt) => _open.Remove(attempt);

    public string? NodeOf(Attempt attempt, int part) => _open.GetValueOrDefault(attempt)?.Nodes[part];

    public void Deliver(Parcel parcel)
    {
        if (!_open.TryGetValue(parcel.Attempt, out var route))
        {
            return;
        }

        if (route.Part is null)
        {
            route.Early.Add(parcel.Body);
        }
        else
        {
            route.Part.Tell(parcel.Body, ActorRefs.NoSender);
        }
    }

    private sealed record Route(string[] Nodes)
    {
        public IActorRef? Part { get; set; }

        public List<ILatticeMessage> Early { get; } = [];
    }
}
