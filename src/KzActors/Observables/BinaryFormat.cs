using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KzActors.Models;

namespace KzActors.Observables;

/// <summary>
/// The little-endian encoding of stored observers and batch results: a version, the batch, then a body.
/// </summary>
internal static class BinaryFormat
{
    public static byte[] Encode(int version, Batch batch, Action<BinaryWriter> body)
    {
        // A first pass only measures: growing a buffer of megabytes would cost several times as much as filling it.
        var tally = new Tally();
        WriteTo(tally);
        var bytes = GC.AllocateUninitializedArray<byte>(tally.Bytes);
        WriteTo(new MemoryStream(bytes));
        return bytes;

        void WriteTo(Stream stream)
        {
            using var writer = new BinaryWriter(stream);
            writer.Write(version);
            writer.Write(batch.Point);
            writer.Write(batch.FirstReplica);
            writer.Write(batch.Replicas);
            body(writer);
        }
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, or of another version.</exception>
    public static T Decode<T>(byte[] bytes, int version, string what, Func<BinaryReader, Batch, T> body)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        try
        {
            int found = reader.ReadInt32();
            if (found != version)
            {
                throw new InvalidDataException($"The {what} has format {found}; this release reads format {version}.");
            }

            var value = body(reader, new Batch(reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32()));
            return reader.BaseStream.Position == bytes.Length ? value : throw new EndOfStreamException();
        }
        catch (EndOfStreamException cause)
        {
            throw new InvalidDataException($"The {what} is damaged: its length does not match its contents.", cause);
        }
    }

    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        var values = new T[reader.ReadLength(Unsafe.SizeOf<T>())];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        var items = new T[reader.ReadLength(1)];
        for (int i = 0; i < items.Length; i++)
        {
            items[i] = read();
        }

        return items;
    }

    public static void WriteOptional(this BinaryWriter writer, double? value) => writer.Write(value ?? double.NaN);

    public static double? ReadOptional(this BinaryReader reader) => reader.ReadDouble().IfFinite();

    public static void Write(this BinaryWriter writer, Frame frame)
    {
        writer.Write(frame.Time);
        writer.WriteList(frame.Counts, field => writer.WriteArray<double>(field));
        writer.WriteArray<double>(frame.Phi);
    }

    public static Frame ReadFrame(this BinaryReader reader) =>
        new(reader.ReadDouble(), reader.ReadList(reader.ReadArray<double>), reader.ReadField());

    /// <summary>A field that is absent was written as an empty one.</summary>
    public static double[]? ReadField(this BinaryReader reader) =>
        reader.ReadArray<double>() is [_, ..] field ? field : null;

    private static int ReadLength(this BinaryReader reader, int itemBytes)
    {
        int length = reader.ReadInt32();
        long left = reader.BaseStream.Length - reader.BaseStream.Position;
        return length >= 0 && (long)length * itemBytes <= left ? length : throw new EndOfStreamException();
    }

    private sealed class Tally : MemoryStream
    {
        public int Bytes { get; private set; }

        public override void Write(ReadOnlySpan<byte> buffer) => Bytes = checked(Bytes + buffer.Length);

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override void WriteByte(byte value) => Write([value]);
    }
}
