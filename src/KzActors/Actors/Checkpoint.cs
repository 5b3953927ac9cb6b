using KzActors.Models;
using KzActors.Observables;
using KzActors.Stepping.Planning;

namespace KzActors.Actors;

/// <summary>
/// A batch between two orders. It says nothing of blocks, threads or nodes, so any decomposition can continue it.
/// </summary>
/// <param name="Slices">The epoch that is under way.</param>
/// <param name="State">The state rows, each over the whole lattice.</param>
/// <param name="Samples">Those of the epoch that some replica has passed.</param>
internal sealed record Checkpoint(
    Batch Batch,
    (double Start, double End, int Sample)[] Slices,
    Course[] Courses,
    double[][] State,
    double[][][] Samples,
    byte[] Observer)
{
    private const int Version = 1;

    /// <exception cref="InvalidDataException">The bytes are damaged, or do not have this shape.</exception>
    public static Checkpoint Read(byte[] bytes, Batch batch, int stateRows, int quantities, int cells) =>
        BinaryFormat.Decode(bytes, Version, "checkpoint", (reader, saved) =>
        {
            Moment ReadMoment() => new(reader.ReadInt32(), reader.ReadDouble());
            double[][] ReadRows() => reader.ReadList(reader.ReadArray<double>);
            Course ReadCourse() => new(
                ReadMoment(),
                reader.ReadDouble(),
                reader.ReadDouble(),
                reader.ReadBoolean() ? new Alarm(0, ReadMoment(), 0, null, reader.ReadBoolean()) : null,
                reader.ReadBoolean() ? reader.ReadString() : null);
            bool Fit(double[][] rows, int count) =>
                rows.Length == count && Array.TrueForAll(rows, row => row.Length == cells);

            var checkpoint = new Checkpoint(
                saved,
                reader.ReadList(() => (reader.ReadDouble(), reader.ReadDouble(), reader.ReadInt32())),
                reader.ReadList(ReadCourse),
                ReadRows(),
                reader.ReadList(ReadRows),
                reader.ReadArray<byte>());
            return saved == batch && checkpoint.Slices.Length > 0 && checkpoint.Courses.Length == batch.Replicas
                && Fit(checkpoint.State, stateRows)
                && Array.TrueForAll(checkpoint.Samples, sample => Fit(sample, quantities))
                    ? checkpoint
                    : throw new InvalidDataException($"The checkpoint does not fit {batch} of this sweep.");
        });

    public byte[] ToBytes() => BinaryFormat.Encode(Version, Batch, writer =>
    {
        void WriteMoment(Moment moment)
        {
            writer.Write(moment.Slice);
            writer.Write(moment.Offset);
        }

        void WriteRows(double[][] rows) => writer.WriteList(rows, row => writer.WriteArray<double>(row));

        writer.WriteList(Slices, slice =>
        {
            writer.Write(slice.Start);
            writer.Write(slice.End);
            writer.Write(slice.Sample);
        });
        writer.WriteList(Courses, course =>
        {
            WriteMoment(course.Position);
            writer.Write(course.Caution);
            writer.Write(course.Reach);
            writer.Write(course.Escape is not null);
            if (course.Escape is { } escape)
            {
                WriteMoment(escape.Moment);
                writer.Write(escape.IsCrowded);
            }

            writer.Write(course.Fault is not null);
            if (course.Fault is { } fault)
            {
                writer.Write(fault);
            }
        });
        WriteRows(State);
        writer.WriteList(Samples, WriteRows);
        writer.WriteArray<byte>(Observer);
    });
}
