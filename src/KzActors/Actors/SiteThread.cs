using System.Collections.Concurrent;
using Akka.Dispatch;

namespace KzActors.Actors;

/// <summary>One thread that runs mailboxes. Work that it gives itself, which is nearly all, passes no lock and no fence.</summary>
internal sealed class SiteThread : ExecutorService, IDisposable
{
    private readonly WarmFirstQueue<IRunnable> _own = new();
    private readonly ConcurrentQueue<IRunnable> _foreign = [];
    private readonly ManualResetEventSlim _wake = new(false, spinCount: 100);
    private readonly Thread _thread;
    private volatile bool _stopping;

    public SiteThread(string id)
        : base(id)
    {
        _thread = new Thread(Work) { Name = id, IsBackground = true };
        _thread.Start();
    }

    public override void Execute(IRunnable run)
    {
        if (Thread.CurrentThread == _thread)
        {
            _own.Add(run);
            return;
        }

        _foreign.Enqueue(run);
        _wake.Set();
    }

    public override void Shutdown()
    {
        _stopping = true;
        _wake.Set();
    }

    public void Dispose() => Shutdown();

    private void Work()
    {
        while (true)
        {
            while (_foreign.TryDequeue(out var foreign))
            {
                _own.Add(foreign, isUrgent: true);
            }

            if (_own.Take() is { } run)
            {
                run.Run();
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
}
