namespace KzActors.Observables;

/// <summary>What is remembered of one replica while it runs.</summary>
internal sealed class ReplicaWatch
{
    private FreezeOutWatch _freezeOut = new();

    public ref FreezeOutWatch FreezeOut => ref _freezeOut;

    /// <summary>φ at the first sample past the latest crossing.</summary>
    public double[]? Field { get; set; }

    public int FieldSample { get; set; }

    /// <summary>Where the replica ended, or -1 while it runs.</summary>
    public int LastSample { get; set; } = -1;

    /// <summary>At the last sample.</summary>
    public double? Walls { get; set; }

    /// <inheritdoc cref="Walls"/>
    public double? Phi2 { get; set; }

    public bool Finished => LastSample >= 0;

    public bool Frozen => _freezeOut.Outcome == FreezeOutcome.Frozen;

    public void Write(BinaryWriter writer)
    {
        _freezeOut.Write(writer);
        writer.WriteArray<double>(Frozen ? Field : null);
        writer.Write(FieldSample);
        writer.Write(LastSample);
        writer.WriteOptional(Walls);
        writer.WriteOptional(Phi2);
    }

    public void Read(BinaryReader reader)
    {
        (_freezeOut, Field) = (FreezeOutWatch.Read(reader), reader.ReadField());
        (FieldSample, LastSample) = (reader.ReadInt32(), reader.ReadInt32());
        (Walls, Phi2) = (reader.ReadOptional(), reader.ReadOptional());
    }
}
