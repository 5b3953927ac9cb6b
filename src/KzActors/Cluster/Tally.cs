using KzActors.Cluster.Links;
using Serilog;

namespace KzActors.Cluster;

/// <summary>
/// Counts the messages that pass the coordinator, and adds up what the workers say they sent each other.
/// </summary>
internal sealed class Tally
{
    private readonly Lock _gate = new();
    private readonly SortedDictionary<string, (long Count, long Bytes)> _kinds = new(StringComparer.Ordinal);

    public Traffic BetweenWorkers { get; private set; } = new();

    public void Count(object message, int bytes)
    {
        lock (_gate)
        {
            string kind = message.GetType().Name;
            var sum = _kinds.GetValueOrDefault(kind);
            _kinds[kind] = (sum.Count + 1, sum.Bytes + bytes);
            if (message is Traffic traffic)
            {
                BetweenWorkers += traffic;
            }
        }
    }

    public void WriteTo(ILogger log)
    {
        lock (_gate)
        {
            foreach (var (kind, (count, bytes)) in _kinds)
            {
                log.Debug("Traffic at the coordinator: {Count} {Kind}, {Bytes} bytes", count, kind, bytes);
            }

            var (parcels, frames, total) = BetweenWorkers;
            log.Debug(
                "Traffic between workers: {Parcels} parcels in {Frames} frames, {Bytes} bytes", parcels, frames, total);
        }
    }
}
