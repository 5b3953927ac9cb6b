using Akka.Configuration;

namespace KzActors.Cluster.Links;

/// <summary>The kz.cluster section of cluster.conf, which explains each value. Durations are in ticks.</summary>
internal sealed record LinkSettings(
    TimeSpan Tick,
    int KeepAlive,
    int ResendAfter,
    int ResendAfterAtMost,
    int SuspectAfter,
    int LostAfter,
    int RelayAfter,
    int FrameBytes,
    int WindowBytes)
{
    public static LinkSettings From(Config root)
    {
        var config = root.GetConfig("kz.cluster");
        var tick = config.GetTimeSpan("tick");
        int Ticks(string key) => (int)Math.Ceiling(config.GetTimeSpan(key) / tick);
        int Bytes(string key) => (int)config.GetByteSize(key)!.Value;
        return new(
            tick,
            Ticks("keep-alive"),
            Ticks("resend-after"),
            Ticks("resend-after-at-most"),
            Ticks("suspect-after"),
            Ticks("lost-after"),
            Ticks("relay-after"),
            Bytes("frame"),
            Bytes("window"));
    }
}
