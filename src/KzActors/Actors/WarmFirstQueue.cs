namespace KzActors.Actors;

/// <summary>
/// Orders a thread's runnable actors so that their cells are usually still in cache. A few actors are "warm", and run for as
/// long as they can feed one another. Then the one most recently woken from outside, which is a neighbour of theirs, takes
/// the place of the oldest. On a ring this is a window that slides along while every site in it takes many steps.
/// </summary>
internal sealed class WarmFirstQueue<T>
    where T : class
{
    /// <summary>At some 20 kB for a site, these fit a second-level cache.</summary>
    private static readonly int Warm = int.Parse(Environment.GetEnvironmentVariable("KZW") ?? "32");

    /// <summary>The longest-waiting actor is let in this often, so that none starves.</summary>
    private const int Fairness = 1 << 12;

    private readonly object?[] _warm = new object?[Warm];
    private readonly Queue<T> _ready = [];
    private readonly List<T> _cold = [];
    private int _oldest;
    private uint _taken;

    /// <param name="isUrgent">It neither waits behind the warm actors nor becomes one.</param>
    public void Add(T item, bool isUrgent = false)
    {
        foreach (object? warm in _warm)
        {
            if (isUrgent || ReferenceEquals(warm, item))
            {
                _ready.Enqueue(item);
                return;
            }
        }

        _cold.Add(item);
    }

    public T? Take()
    {
        bool fair = ++_taken % Fairness == 0 && _cold.Count > 0;
        if (!fair && _ready.TryDequeue(out var item))
        {
            return item;
        }

        if (_cold.Count == 0)
        {
            return null;
        }

        int at = fair ? 0 : _cold.Count - 1;
        _warm[_oldest] = item = _cold[at];
        _oldest = (_oldest + 1) % Warm;
        _cold.RemoveAt(at);
        return item;
    }
}
