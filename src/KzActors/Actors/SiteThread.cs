using System.Collections.Concurrent;
using Akka.Dispatch;

namespace KzActors.Actors;

/// <summary>
/// One thread that runs mailboxes. Work that it gives itself, which is nearly all, passes no lock and no fence.
/// Consecutive sites form groups, and the thread stays within a window of groups for as long as their sites can feed
/// one another. Sites thus take many steps while their cells are in cache, and the window slides on along the lattice.
/// </summary>
internal sealed class SiteThread : IDisposable
{
    public const int MostGroups = 512;

    /// <summary>With some 20 kB for a site, a window fits a second-level cache.</summary>
    public const int SitesPerGroup = 8, Window = 4;

    /// <summary>The window moves on after this many turns in any case, so that no group starves.</summary>
    private const int LongestStay = 1 << 14;

    private readonly Queue<Turn> _ready = [];
    private readonly List<Queue<Turn>> _waiting = [];
    private readonly ConcurrentQueue<IRunnable> _foreign = [];
    private readonly ManualResetEventSlim _wake = new(false, spinCount: 100);
    private readonly Thread _thread;
    private volatile bool _stopping;
    private int _front;

    public SiteThread(string name)
    {
        _thread = new Thread(Work) { Name = name, IsBackground = true };
        _thread.Start();
    }

    public void Execute(IRunnable mailbox, int group)
    {
        if (Thread.CurrentThread != _thread)
        {
            _foreign.Enqueue(mailbox);
            _wake.Set();
            return;
        }

        while (_waiting.Count <= group)
        {
            _waiting.Add([]);
        }

        int behind = _front - group + (_front < group ? _waiting.Count : 0);
        (behind < Window ? _ready : _waiting[group]).Enqueue(new Turn(mailbox));
    }

    public void Dispose()
    {
        _stopping = true;
        _wake.Set();
    }

    private void Work()
    {
        for (int stay = 0; ; stay++)
        {
            while (_foreign.TryDequeue(out var foreign))
            {
                _ready.Enqueue(new Turn(foreign));
            }

            if (_ready.Count == 0 || stay == LongestStay)
            {
                stay = 0;
                Slide();
            }

            if (_ready.TryDequeue(out var turn))
            {
                turn.Mailbox.Run();
            }
            else if (_stopping)
            {
                return;
            }
            else
            {
                _wake.Wait();
                _wake.Reset();
            }
        }
    }

    /// <summary>On to the next group that has work.</summary>
    private void Slide()
    {
        for (int step = 1; step <= _waiting.Count; step++)
        {
            int group = (_front + step) % _waiting.Count;
            if (_waiting[group].Count > 0)
            {
                for (_front = group; _waiting[group].TryDequeue(out var turn);)
                {
                    _ready.Enqueue(turn);
                }

                return;
            }
        }
    }

    /// <summary>A struct, so that queueing it needs no check of its type.</summary>
    private readonly record struct Turn(IRunnable Mailbox);
}
