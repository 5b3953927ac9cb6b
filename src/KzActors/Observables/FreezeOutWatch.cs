namespace KzActors.Observables;

/// <summary>
/// Follows r = ⟨φ²⟩ / (δ φ*²) for its first crossing of 1 after its minimum. Just past the bifurcation φ* is nearly 0
/// and r is huge, and it is noisy on its way down, so a crossing stands only until r reaches a new minimum.
/// </summary>
internal struct FreezeOutWatch()
{
    private double _minimum = double.PositiveInfinity;
    private double _previous;

    public FreezeOutcome Outcome { get; private set; }

    /// <summary>Where the crossing lies between the observation that made it and the one before, from 0 to 1.</summary>
    public double Fraction { get; private set; }

    public static FreezeOutWatch Read(BinaryReader reader) => new()
    {
        _minimum = reader.ReadDouble(),
        _previous = reader.ReadDouble(),
        Outcome = (FreezeOutcome)reader.ReadByte(),
        Fraction = reader.ReadDouble(),
    };

    public readonly void Write(BinaryWriter writer)
    {
        writer.Write(_minimum);
        writer.Write(_previous);
        writer.Write((byte)Outcome);
        writer.Write(Fraction);
    }

    /// <summary>Whether r has clearly left: it is 2, or for a large δ half way to its ordered value 1/δ.</summary>
    public readonly bool IsBeyondDoubt(double delta) =>
        Outcome == FreezeOutcome.Frozen && _previous >= Math.Min(2, (1 + 1 / delta) / 2);

    /// <summary>True if this observation makes the crossing.</summary>
    public bool Observe(double meanSquare, double phiStar, double delta)
    {
        if (phiStar == 0)
        {
            // A control that turns back takes the ordered phase away, and a dip that had not ended is forgotten.
            _minimum = Outcome == FreezeOutcome.Frozen ? _minimum : double.PositiveInfinity;
            return false;
        }

        double ratio = meanSquare / (delta * phiStar * phiStar), before = _previous;
        _previous = ratio;
        if (ratio < _minimum)
        {
            _minimum = ratio;
            Outcome = ratio < 1 || Outcome == FreezeOutcome.NeverBack
                ? FreezeOutcome.NeverBack
                : FreezeOutcome.NeverBelow;
        }
        else if (Outcome == FreezeOutcome.NeverBack && _minimum < 1 && ratio >= 1)
        {
            Outcome = FreezeOutcome.Frozen;
            Fraction = (1 - before) / (ratio - before);
            return true;
        }

        return false;
    }
}
