using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Event;
using Serilog;
using Serilog.Events;

namespace KzActors.Actors;

/// <summary>Starts actor systems with the settings of hocon/akka, logging through Serilog.</summary>
internal static class ActorSystems
{
    public const string Name = "kz";

    /// <summary>One of the files embedded from hocon/akka. Users' text never reaches Akka's parser.</summary>
    public static Config Settings(string file)
    {
        using var reader =
            new StreamReader(typeof(ActorSystems).Assembly.GetManifestResourceStream($"hocon/akka/{file}")!);
        return ConfigurationFactory.ParseString(reader.ReadToEnd());
    }

    /// <param name="threads">For the site actors.</param>
    /// <param name="settings">Take precedence over local.conf.</param>
    public static ActorSystem Start(int threads, ILogger log, Config? settings = null, params Setup[] setups)
    {
        var config = ConfigurationFactory.ParseString($"kz.threads = {threads}")
            .WithFallback(settings ?? Config.Empty)
            .WithFallback(Settings("local.conf"));

        // Given setups, Akka looks for an App.config even though it has its settings, and that doubles its start-up
        // time.
        var system = setups is []
            ? ActorSystem.Create(Name, config)
            : ActorSystem.Create(
                Name, ActorSystemSetup.Create([BootstrapSetup.Create().WithConfig(config), .. setups]));
        var relay = system.ActorOf(Props.Create<LogRelay>(log), "log");
        system.EventStream.Subscribe(relay, typeof(Warning));
        system.EventStream.Subscribe(relay, typeof(Error));
        return system;
    }

    /// <summary>
    /// Akka's own words are for run.log. What a user must know is said by the coordinator or the cluster.
    /// </summary>
    private sealed class LogRelay(ILogger log) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (message is Akka.Event.LogEvent entry)
            {
                log.Write(
                    LogEventLevel.Debug, entry.Cause,
                    "Akka, {Source:l}: {Text:l}", entry.LogSource, $"{entry.Message}");
            }
        }
    }
}
