using System.Buffers;
using System.Runtime.InteropServices;
using KzActors.Stepping.Blocks;
using MessagePack;
using MessagePack.Formatters;
using MessagePack.Resolvers;

namespace KzActors.Actors;

/// <summary>
/// The bytes of the messages between the parts of a lattice: a tag from a closed list, then MessagePack.
/// </summary>
internal static class LatticeWire
{
    private static readonly Type[] Tags =
        [typeof(Crossing), typeof(StartBlock), typeof(Ordered), typeof(Reported), typeof(PartCrashed)];

    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions.Standard
        .WithSecurity(MessagePackSecurity.UntrustedData)
        .WithResolver(
            CompositeResolver.Create([new Doubles(), new Crossings()], [StandardResolverAllowPrivate.Instance]));

    public static byte[] Encode(ILatticeMessage message)
    {
        int capacity = message is Crossing crossing ? 32 + sizeof(double) * crossing.Halo.Length : 4096;
        var bytes = new ArrayBufferWriter<byte>(capacity);
        bytes.Write([(byte)Array.IndexOf(Tags, message.GetType())]);
        MessagePackSerializer.Serialize(message.GetType(), bytes, message, Options);
        return bytes.WrittenSpan.ToArray();
    }

    public static ILatticeMessage Decode(ReadOnlyMemory<byte> bytes) => bytes.Span is [var tag, ..] && tag < Tags.Length
        ? (ILatticeMessage)MessagePackSerializer.Deserialize(Tags[tag], bytes[1..], Options)!
        : throw new InvalidDataException("The message is not one that a lattice sends.");

    /// <summary>As raw bits, which is faster and leaves random streams that look like NaNs alone.</summary>
    private sealed class Doubles : IMessagePackFormatter<double[]?>
    {
        public void Serialize(ref MessagePackWriter writer, double[]? value, MessagePackSerializerOptions options)
        {
            if (value is null)
            {
                writer.WriteNil();
            }
            else
            {
                writer.Write(MemoryMarshal.AsBytes(value.AsSpan()));
            }
        }

        public double[]? Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options)
        {
            if (reader.ReadBytes() is not { } bytes)
            {
                return null;
            }

            var values = new double[bytes.Length / sizeof(double)];
            bytes.CopyTo(MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }
    }

    private sealed class Crossings : IMessagePackFormatter<Crossing>
    {
        public void Serialize(ref MessagePackWriter writer, Crossing value, MessagePackSerializerOptions options)
        {
            writer.Write(value.Halo.Block);
            writer.Write(value.Halo.Face);
            writer.Write(value.Halo.Number);
            writer.Write(value.Halo.IsLast);
            writer.Write(MemoryMarshal.AsBytes(value.Halo.Values));
        }

        public Crossing Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options)
        {
            var halo = new Halo
            {
                Block = reader.ReadInt32(),
                Face = reader.ReadInt32(),
                Number = reader.ReadInt32(),
                IsLast = reader.ReadBoolean(),
            };
            var bytes = reader.ReadBytes() ?? default;
            bytes.CopyTo(MemoryMarshal.AsBytes(halo.Extend((int)bytes.Length / sizeof(double))));
            return new(halo);
        }
    }
}
