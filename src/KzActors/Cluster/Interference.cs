using KzActors.Cluster.Links;

namespace KzActors.Cluster;

/// <summary>Makes a worker's network bad for a while, in both directions. Only <c>kz chaos</c> asks for it.</summary>
/// <param name="Loss">The share of frames that are dropped.</param>
/// <param name="Delay">
/// Each other frame is held for a random time up to this, so that frames overtake one another.
/// </param>
internal sealed record Interfere(double Loss, TimeSpan Delay, TimeSpan Lasting, int Seed);

/// <summary>Carries out an <see cref="Interfere"/>.</summary>
internal sealed class Interference(Interfere order, LinkSettings settings)
{
    private readonly Random _random = new(order.Seed);
    private readonly PriorityQueue<Action, int> _held = new();
    private int _now;

    public bool IsOver => _now * settings.Tick >= order.Lasting && _held.Count == 0;

    /// <summary>Calls <paramref name="pass"/> now, at a later tick, or never.</summary>
    public void Meddle(Action pass)
    {
        bool active = _now * settings.Tick < order.Lasting;
        if (active && _random.NextDouble() < order.Loss)
        {
            return;
        }

        int ticks = active ? _random.Next((int)(order.Delay / settings.Tick) + 1) : 0;
        if (ticks == 0)
        {
            pass();
        }
        else
        {
            _held.Enqueue(pass, _now + ticks);
        }
    }

    public void Tick()
    {
        for (_now++; _held.TryPeek(out _, out int due) && due <= _now;)
        {
            _held.Dequeue()();
        }
    }
}
