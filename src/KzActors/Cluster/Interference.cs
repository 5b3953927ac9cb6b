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
    private readonly Random random = new(order.Seed);
    private readonly PriorityQueue<Action, int> held = new();
    private int now;

    public bool IsOver => now * settings.Tick >= order.Lasting && held.Count == 0;

    /// <summary>Calls <paramref name="pass"/> now, at a later tick, or never.</summary>
    public void Meddle(Action pass)
    {
        bool active = now * settings.Tick < order.Lasting;
        if (active && random.NextDouble() < order.Loss)
        {
            return;
        }

        int ticks = active ? random.Next((int)(order.Delay / settings.Tick) + 1) : 0;
        if (ticks == 0)
        {
            pass();
        }
        else
        {
            held.Enqueue(pass, now + ticks);
        }
    }

    public void Tick()
    {
        for (now++; held.TryPeek(out _, out int due) && due <= now;)
        {
            held.Dequeue()();
        }
    }
}
