using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using static System.Buffers.Binary.BinaryPrimitives;

namespace KzActors.Cluster.Links;

/// <summary>
/// Makes a <see cref="Frame"/> and nothing else, whatever the manifest says. <see cref="Wire"/> reads its contents.
/// </summary>
internal sealed class FrameSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private const int Header = 26;

    public override int Identifier => 100;

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj)
    {
        var (from, to, marks, segment) = (Frame)obj;
        var bytes = GC.AllocateUninitializedArray<byte>(Header + segment.Data.Length);
        WriteInt32LittleEndian(bytes, from);
        WriteInt32LittleEndian(bytes.AsSpan(4), to);
        WriteInt64LittleEndian(bytes.AsSpan(8), segment.Number);
        WriteInt64LittleEndian(bytes.AsSpan(16), segment.Acknowledged);
        bytes[24] = (byte)marks;
        bytes[25] = segment.Missing ? (byte)1 : (byte)0;
        segment.Data.CopyTo(bytes.AsMemory(Header));
        return bytes;
    }

    public override object FromBinary(byte[] bytes, string manifest) => bytes.Length < Header
        ? throw new SerializationException("A frame is shorter than its header.")
        : new Frame(
            ReadInt32LittleEndian(bytes),
            ReadInt32LittleEndian(bytes.AsSpan(4)),
            (FrameMarks)bytes[24],
            new Segment(
                ReadInt64LittleEndian(bytes.AsSpan(8)),
                ReadInt64LittleEndian(bytes.AsSpan(16)),
                bytes.AsMemory(Header),
                Missing: bytes[25] != 0));
}
