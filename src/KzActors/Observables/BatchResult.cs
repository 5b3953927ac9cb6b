using KzActors.Models;

namespace KzActors.Observables;

/// <summary>All that is kept of a finished batch.</summary>
/// <param name="Series">
/// For each sample that all its replicas reached, the moments of φ² and of the walls if there is an order parameter,
/// then of each species and output.
/// </param>
internal sealed record BatchResult(Batch Batch, IReadOnlyList<ReplicaRow> Replicas, ExactSums Series)
{
    private const int Version = 1;

    public required SpectrumSums Spectra { get; init; }

    public required IReadOnlyList<History> Histories { get; init; }

    public required IReadOnlyList<FreezeOutField> Fields { get; init; }

    /// <exception cref="InvalidDataException">The bytes are damaged, or from a later release.</exception>
    public static BatchResult FromBytes(byte[] bytes) => BinaryFormat.Decode(bytes, Version, "batch result", Read);

    public byte[] ToBytes() => BinaryFormat.Encode(Version, Batch, writer =>
    {
        writer.WriteList(Replicas, row => WriteRow(writer, row));
        Series.Write(writer);
        Spectra.Write(writer);
        writer.WriteList(Histories, history =>
        {
            writer.Write(history.Replica);
            writer.WriteArray(history.Extents.AsSpan());
            writer.WriteList(history.Frames, writer.Write);
        });
        writer.WriteList(Fields, field =>
        {
            writer.Write(field.Replica);
            writer.Write(field.Time);
            writer.WriteArray(field.Extents.AsSpan());
            writer.WriteArray<double>(field.Phi);
        });
    });

    private static BatchResult Read(BinaryReader reader, Batch batch) =>
        new(batch, reader.ReadList(() => ReadRow(reader)), ExactSums.Read(reader))
        {
            Spectra = SpectrumSums.Read(reader),
            Histories = reader.ReadList(() =>
                new History(reader.ReadInt32(), [.. reader.ReadArray<int>()], reader.ReadList(reader.ReadFrame))),
            Fields = reader.ReadList(() => new FreezeOutField(
                reader.ReadInt32(), reader.ReadDouble(), [.. reader.ReadArray<int>()], reader.ReadArray<double>())),
        };

    private static ReplicaRow ReadRow(BinaryReader reader) =>
        new(reader.ReadInt32(), (FreezeOutcome)reader.ReadByte(), reader.ReadDouble(), null, null)
        {
            Walls = reader.ReadOptional(),
            Phi2 = reader.ReadOptional(),
            FreezeOutTime = reader.ReadOptional(),
            GHat = reader.ReadOptional(),
            Rho = reader.ReadOptional(),
            RhoRaw = reader.ReadOptional(),
        };

    private static void WriteRow(BinaryWriter writer, ReplicaRow row)
    {
        writer.Write(row.Replica);
        writer.Write((byte)row.Outcome);
        writer.Write(row.EndTime);
        writer.WriteOptional(row.Walls);
        writer.WriteOptional(row.Phi2);
        writer.WriteOptional(row.FreezeOutTime);
        writer.WriteOptional(row.GHat);
        writer.WriteOptional(row.Rho);
        writer.WriteOptional(row.RhoRaw);
    }
}
