using MessagePack;

namespace KzActors.Stepping.Planning;

/// <summary>
/// A block's answer to an order. Its arrays are lent: the block writes to them again under the next order.
/// </summary>
/// <param name="Samples">For each stretch that ends in a sample, each quantity, packed.</param>
/// <param name="Survey">As <see cref="Planning.Survey"/> lays it out.</param>
/// <param name="Alarms">The earliest of each lane that had any.</param>
/// <param name="State">The state rows, packed, if the order asked for them.</param>
[MessagePackObject]
internal sealed record Report(
    [property: Key(0)] int Block,
    [property: Key(1)] double[][] Samples,
    [property: Key(2)] double[] Survey,
    [property: Key(3)] Alarm[] Alarms,
    [property: Key(4)] double[]? State,
    [property: Key(5)] Effort Effort);

/// <summary>A replica's path holds up to and including this moment, and not beyond.</summary>
/// <param name="Fault">
/// How the model broke its rules. Null for an escape, where only the rate bounds have ceased to hold.
/// </param>
/// <param name="IsCrowded">The escape came from a margin that was used up.</param>
[MessagePackObject]
internal sealed record Alarm(
    [property: Key(0)] int Lane,
    [property: Key(1)] Moment Moment,
    [property: Key(2)] int Site,
    [property: Key(3)] string? Fault,
    [property: Key(4)] bool IsCrowded)
{
    /// <summary>
    /// A total order, so that the first alarm does not depend on the order in which they were raised.
    /// </summary>
    public bool Precedes(Alarm? other) => other is null || Moment < other.Moment
        || (Moment == other.Moment
            && (Fault is null, !IsCrowded, Site).CompareTo((other.Fault is null, !other.IsCrowded, other.Site)) < 0);
}

/// <summary>What a block has done since it was made. None of it enters a result.</summary>
[MessagePackObject]
internal record struct Effort
{
    [Key(0)]
    public long Messages { get; set; }

    [Key(1)]
    public long Bytes { get; set; }

    [Key(2)]
    public long LanesOffered { get; set; }

    [Key(3)]
    public long LanesUsed { get; set; }

    [Key(4)]
    public long Overshoots { get; set; }

    [Key(5)]
    public double BusySeconds { get; set; }

    [Key(6)]
    public double WaitingSeconds { get; set; }
}
