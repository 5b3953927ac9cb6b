using System.Diagnostics;
using KzActors.Cli.Processes;

namespace KzActors.Cli.Chaos;

/// <summary>The health of a run, from what one coordinator process says on its tether.</summary>
internal sealed class Vitals(int workers)
{
    /// <summary>A process that has just thawed may report old progress before it learns that it was given up.</summary>
    private static readonly TimeSpan Steady = TimeSpan.FromMilliseconds(400);

    private readonly Lock _gate = new();
    private int _members;
    private long? _advanced;

    public int Crashes { get; private set; }

    /// <summary>
    /// The timestamp from which, since the last upset, every worker has been a member and batches have advanced.
    /// </summary>
    public long? HealthySince
    {
        get
        {
            lock (_gate)
            {
                return _advanced is long since && Stopwatch.GetElapsedTime(since) >= Steady ? since : null;
            }
        }
    }

    public void Upset()
    {
        lock (_gate)
        {
            _advanced = null;
        }
    }

    public void Hear(string word)
    {
        lock (_gate)
        {
            switch (word)
            {
                case Tether.Advanced when _members == workers:
                    _advanced ??= Stopwatch.GetTimestamp();
                    break;
                case Tether.Joined:
                    (_members, _advanced) = (_members + 1, null);
                    break;
                case Tether.Lost:
                    (_members, _advanced) = (_members - 1, null);
                    break;
                case Tether.Crashed:
                    (Crashes, _advanced) = (Crashes + 1, null);
                    break;
            }
        }
    }
}
