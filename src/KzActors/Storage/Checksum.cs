using System.Numerics;
using System.Runtime.InteropServices;

namespace KzActors.Storage;

internal static class Checksum
{
    /// <summary>CRC-32C, which processors compute in hardware at several gigabytes a second.</summary>
    public static long Of(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            crc = BitOperations.Crc32C(crc, word);
        }

        foreach (byte rest in bytes[(bytes.Length & ~7)..])
        {
            crc = BitOperations.Crc32C(crc, rest);
        }

        return ~crc;
    }
}
