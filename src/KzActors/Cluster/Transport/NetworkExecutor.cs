using System.Collections.Concurrent;
using Akka.Configuration;
using Akka.Dispatch;

namespace KzActors.Cluster.Transport;

/// <summary>
/// Runs its actors' turns one at a time, on a thread of its own or on one that is lent to it. A message that passes
/// from one of these actors to the next thus wakes no thread, and an idle executor sleeps without spinning.
/// </summary>
internal sealed class NetworkExecutor : ExecutorService
{
    public const string Dispatcher = "kz.network-dispatcher";

    /// <summary>
    /// Enough for a frame's whole way. The lender has work of its own, so the rest goes to our thread.
    /// </summary>
    private const int TurnsPerLoan = 32;

    [ThreadStatic]
    private static bool _lending;

    [ThreadStatic]
    private static NetworkExecutor? _borrower;

    private readonly ConcurrentQueue<IRunnable> _turns = new();
    private readonly object _bell = new();
    private bool _rung;
    private bool _stopped;
    private int _running;

    private NetworkExecutor(string id)
        : base(id) => new Thread(Serve) { IsBackground = true, Name = "kz network" }.Start();

    /// <summary>Calls <paramref name="tell"/>, and then runs on this thread the turns that it caused.</summary>
    public static void Lend<T>(T state, Action<T> tell)
    {
        _lending = true;
        try
        {
            tell(state);
        }
        finally
        {
            var executor = _borrower;
            (_lending, _borrower) = (false, null);
            executor?.Run(TurnsPerLoan);
        }
    }

    public override void Execute(IRunnable run)
    {
        _turns.Enqueue(run);
        if (!TryClaim())
        {
            return;
        }

        if (_lending && _borrower is null)
        {
            _borrower = this;
        }
        else
        {
            Ring(ref _rung);
        }
    }

    public override void Shutdown() => Ring(ref _stopped);

    private bool TryClaim() => Interlocked.CompareExchange(ref _running, 1, 0) == 0;

    private void Ring(ref bool flag)
    {
        lock (_bell)
        {
            flag = true;
            Monitor.Pulse(_bell);
        }
    }

    private void Serve()
    {
        while (true)
        {
            lock (_bell)
            {
                while (!_rung)
                {
                    if (_stopped)
                    {
                        return;
                    }

                    Monitor.Wait(_bell);
                }

                _rung = false;
            }

            Run(int.MaxValue);
        }
    }

    /// <summary>For the holder of the claim, which it gives up or passes on.</summary>
    private void Run(int most)
    {
        do
        {
            while (_turns.TryDequeue(out var turn))
            {
                turn.Run();
                if (--most == 0)
                {
                    Ring(ref _rung);
                    return;
                }
            }

            Interlocked.Exchange(ref _running, 0);
        }
        while (!_turns.IsEmpty && TryClaim());
    }

    /// <summary>Named in cluster.conf.</summary>
    internal sealed class Configurator(Config config, IDispatcherPrerequisites prerequisites)
        : ExecutorServiceConfigurator(config, prerequisites)
    {
        public override ExecutorService Produce(string id) => new NetworkExecutor(id);
    }
}
