namespace KzActors.Stepping.Blocks;

/// <summary>
/// What one block tells a neighbour about their shared face. Sending it gives it away: the receiver writes its own next
/// message into it, so a running lattice allocates nothing.
/// </summary>
internal sealed class Halo
{
    /// <summary>The receiver.</summary>
    public int Block { get; set; }

    /// <summary>The receiver's face.</summary>
    public int Face { get; set; }

    /// <summary>Counts the messages through that face.</summary>
    public int Number { get; set; }

    /// <summary>The sender has no more events in this stretch.</summary>
    public bool IsLast { get; set; }

    public double[] Data { get; set; } = [];

    public int Length { get; set; }

    public Span<double> Values => Data.AsSpan(0, Length);

    /// <summary>Makes room at the end.</summary>
    public Span<double> Extend(int count)
    {
        if (Length + count > Data.Length)
        {
            var longer = new double[2 * Length + count];
            Values.CopyTo(longer);
            Data = longer;
        }

        Length += count;
        return Data.AsSpan(Length - count, count);
    }
}
