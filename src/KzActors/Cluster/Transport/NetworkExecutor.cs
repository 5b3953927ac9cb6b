using System.Collections.Concurrent;
using Akka.Configuration;
using Akka.Dispatch;

namespace KzActors.Cluster.Transport;

/// <summary>
/// Runs its actors' turns one at a time, on a thread of its own or on one that is lent to it. A message that passes from
/// one of these actors to the next thus wakes no thread, and an idle executor sleeps without spinning.
/// </summary>
internal sealed class NetworkExecutor : ExecutorService
{
    public const string Dispatcher = "kz.network-dispatcher";

    /// <summary>Enough for a frame's whole way. The lender has work of its own, so the rest goes to our thread.</summary>
    private const int TurnsPerLoan = 32;

    [ThreadStatic]
    private static bool lending;

    [ThreadStatic]
    private static NetworkExecutor? borrower;

    private readonly ConcurrentQueue<IRunnable> turns = new();
    private readonly object bell = new();
    private bool rung;
    private bool stopped;
    private int running;

    private NetworkExecutor(string id)
        : base(id) => new Thread(Serve) { IsBackground = true, Name = "kz network" }.Start();

    /// <summary>Calls <paramref name="tell"/>, and then runs on this thread the turns that it caused.</summary>
    public static void Lend<T>(T state, Action<T> tell)
    {
        lending = true;
        try
        {
            tell(state);
        }
        finally
        {
            var executor = borrower;
            (lending, borrower) = (false, null);
            executor?.Run(TurnsPerLoan);
        }
    }

    public override void Execute(IRunnable run)
    {
        turns.Enqueue(run);
        if (!TryClaim())
        {
            return;
        }

        if (lending && borrower is null)
        {
            borrower = this;
        }
        else
        {
            Ring(ref rung);
        }
    }

    public override void Shutdown() => Ring(ref stopped);

    private bool TryClaim() => Interlocked.CompareExchange(ref running, 1, 0) == 0;

    private void Ring(ref bool flag)
    {
        lock (bell)
        {
            flag = true;
            Monitor.Pulse(bell);
        }
    }

    private void Serve()
    {
        while (true)
        {
            lock (bell)
            {
                while (!rung)
                {
                    if (stopped)
                    {
                        return;
                    }

                    Monitor.Wait(bell);
                }

                rung = false;
            }

            Run(int.MaxValue);
        }
    }

    /// <summary>For the holder of the claim, which it gives up or passes on.</summary>
    private void Run(int most)
    {
        do
        {
            while (turns.TryDequeue(out var turn))
            {
                turn.Run();
                if (--most == 0)
                {
                    Ring(ref rung);
                    return;
                }
            }

            Interlocked.Exchange(ref running, 0);
        }
        while (!turns.IsEmpty && TryClaim());
    }

    /// <summary>Named in cluster.conf.</summary>
    internal sealed class Configurator(Config config, IDispatcherPrerequisites prerequisites)
        : ExecutorServiceConfigurator(config, prerequisites)
    {
        public override ExecutorService Produce(string id) => new NetworkExecutor(id);
    }
}
