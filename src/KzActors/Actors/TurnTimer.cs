using System.Diagnostics;
using KzActors.Stepping.Blocks;
using KzActors.Stepping.Planning;

namespace KzActors.Actors;

/// <summary>Splits the time that a site actor spends under orders into computing and waiting.</summary>
internal struct TurnTimer
{
    /// <summary>
    /// Reading the clock would be a noticeable part of a very short turn, so only one such turn in this many is timed.
    /// </summary>
    private const int Sparse = 17;

    private static readonly long Short = Stopwatch.Frequency / 200_000;

    private long _orderStart;
    private long _underOrders;
    private long _busy;
    private long _typical;
    private int _untimed;

    public readonly double Busy => (double)_busy / Stopwatch.Frequency;

    public readonly double Waiting => (double)Math.Max(_underOrders - _busy, 0) / Stopwatch.Frequency;

    public void BeginOrder() => (_orderStart, _untimed) = (Stopwatch.GetTimestamp(), 0);

    public Report? Time(Block block)
    {
        long start = _untimed > 0 ? 0 : Stopwatch.GetTimestamp();
        var report = block.Advance();
        if (_untimed-- == 0)
        {
            _typical = Stopwatch.GetTimestamp() - start;
            _untimed = _typical < Short ? Sparse - 1 : 0;
        }

        _busy += _typical;
        _underOrders += report is null ? 0 : Stopwatch.GetTimestamp() - _orderStart;
        return report;
    }
}
