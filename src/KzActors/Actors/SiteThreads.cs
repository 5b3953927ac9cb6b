using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;

namespace KzActors.Actors;

/// <summary>
/// The threads that site actors run on, each a dispatcher of its own. An actor stays on one thread, so its cells stay in one
/// core's cache and most halos never cross cores. Heartbeats and the coordinator run elsewhere and are never starved.
/// </summary>
internal sealed class SiteThreads : IExtension
{
    private readonly int[] _lattices;

    private SiteThreads(ExtendedActorSystem system)
    {
        _lattices = new int[Math.Max(1, system.Settings.Config.GetInt("kz.threads", 1))];
        var config = system.Settings.Config.GetConfig("kz.site-dispatcher");
        for (int thread = 0; thread < _lattices.Length; thread++)
        {
            system.Dispatchers.RegisterConfigurator(Id(thread), new Configurator(Id(thread), config, system));
        }
    }

    public static SiteThreads Of(ActorSystem system) => system.WithExtension<SiteThreads, Provider>();

    /// <summary>The threads with the fewest lattices.</summary>
    public Lease Borrow(int count)
    {
        lock (_lattices)
        {
            int[] threads = [.. Enumerable.Range(0, _lattices.Length).OrderBy(thread => _lattices[thread]).Take(count)];
            Array.ForEach(threads, thread => _lattices[thread]++);
            return new Lease(this, threads);
        }
    }

    private static string Id(int thread) => $"kz.site-dispatcher-{thread}";

    internal sealed class Lease(SiteThreads owner, int[] threads) : IDisposable
    {
        private bool _returned;

        public string Dispatcher(int n) => Id(threads[n % threads.Length]);

        public void Dispose()
        {
            lock (owner._lattices)
            {
                Array.ForEach(_returned ? [] : threads, thread => owner._lattices[thread]--);
                _returned = true;
            }
        }
    }

    private sealed class Provider : ExtensionIdProvider<SiteThreads>
    {
        public override SiteThreads CreateExtension(ExtendedActorSystem system) => new(system);
    }

    private sealed class Configurator : MessageDispatcherConfigurator
    {
        private readonly Dispatcher _dispatcher;

        public Configurator(string id, Config config, ActorSystem system)
            : base(config, system.Dispatchers.Prerequisites) =>
            _dispatcher = new Dispatcher(this, id, config.GetInt("throughput"), null, new Executors(), config.GetTimeSpan("shutdown-timeout"));

        public override MessageDispatcher Dispatcher() => _dispatcher;
    }

    private sealed class Executors : ExecutorServiceFactory
    {
        public override ExecutorService Produce(string id) => new SiteThread(id);
    }
}
