using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using KzActors.Lattices;

namespace KzActors.Observables;

/// <summary>
/// Counts the sign changes of φ along every line of every axis, skipping sites where it is NaN or no larger than a
/// threshold. A periodic line has an even number, so the wall across its ends is there exactly if the others are odd.
/// </summary>
internal sealed class WallCounter(Lattice lattice, int lanes)
{
    /// <summary>Steps along a line for which its state stays in registers.</summary>
    private const int Tile = 32;

    /// <summary>Lines that advance together: few enough that a tile of them stays in the cache.</summary>
    private const int Band = 256;

    private readonly long[] lastSigns = new long[Band];
    private readonly long[] changes = new long[Band];

    /// <summary>The pairs of neighbours that a wall can lie between. A ring has as many as sites.</summary>
    public static long Bonds(Lattice lattice) => lattice.Size.Sum(extent => Bonds(lattice, extent));

    /// <summary>Those along an axis of this extent.</summary>
    public static long Bonds(Lattice lattice, int extent) =>
        extent == 1 ? 0 : lattice.Sites - (lattice.Periodic ? 0 : lattice.Sites / extent);

    public void Count(double[] phi, double threshold, Span<double> walls)
    {
        walls.Clear();
        for (int axis = 0; axis < lattice.Dimensions; axis++)
        {
            if (lattice.Size[axis] > 1)
            {
                CountAxis(phi.AsSpan(0, lattice.Sites * lanes), lattice.Stride(axis) * lanes, lattice.Size[axis], threshold, walls);
            }
        }
    }

    /// <summary>One contiguous line, 32 sites at a time as bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long CountLine(ReadOnlySpan<double> line, double threshold)
    {
        var limit = Vector128.Create(threshold);
        ulong lastUp = 0, lastDown = 0;
        long count = 0;
        for (int start = 0; start < line.Length; start += 32)
        {
            var chunk = line.Slice(start, Math.Min(32, line.Length - start));
            ref double first = ref Unsafe.AsRef(in chunk[0]);
            ulong up = 0, down = 0;
            for (int i = 0; i < chunk.Length; i += 2)
            {
                var pair = i + 1 < chunk.Length ? Vector128.LoadUnsafe(ref first, (nuint)i) : Vector128.CreateScalar(chunk[i]);
                up |= (ulong)Vector128.GreaterThan(pair, limit).ExtractMostSignificantBits() << i;
                down |= (ulong)Vector128.LessThan(pair, -limit).ExtractMostSignificantBits() << i;
            }

            // Adding the skipped sites carries each sign across them, to the next site that counts or out of the chunk.
            ulong skipped = uint.MaxValue & ~(up | down);
            ulong afterUp = (up << 1 | lastUp) + skipped, afterDown = (down << 1 | lastDown) + skipped;
            count += BitOperations.PopCount(afterUp & down | afterDown & up);
            (lastUp, lastDown) = (afterUp >> 32, afterDown >> 32);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountAxis(ReadOnlySpan<double> phi, int stride, int extent, double threshold, Span<double> walls)
    {
        long wrap = lattice.Periodic ? 1 : 0;
        for (int start = 0; start < phi.Length; start += stride * extent)
        {
            var slab = phi.Slice(start, stride * extent);
            if (stride == 1)
            {
                long count = CountLine(slab, threshold);
                walls[0] += count + (count & wrap);
                continue;
            }

            for (int first = 0, lane = 0; first < stride; first += Band)
            {
                int lines = Math.Min(Band, stride - first);
                CountBand(slab[first..], lines, stride, extent, threshold);
                foreach (long count in changes.AsSpan(0, lines))
                {
                    walls[lane] += count + (count & wrap);
                    lane = lane + 1 == lanes ? 0 : lane + 1;
                }
            }
        }
    }

    /// <summary>Adjacent lines side by side, a vector of them at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountBand(ReadOnlySpan<double> slab, int lines, int stride, int extent, double threshold)
    {
        int width = Vector<double>.Count;
        Vector<double> above = new(threshold), below = -above;
        ref double values = ref Unsafe.AsRef(in slab[0]);
        Span<double> padded = stackalloc double[width];
        lastSigns.AsSpan(0, (lines + width - 1) / width * width).Clear();
        changes.AsSpan(0, (lines + width - 1) / width * width).Clear();
        for (int step = 0; step < extent; step += Tile)
        {
            for (int line = 0; line < lines; line += width)
            {
                // The last vector may reach into other lines; what it counts there is never read.
                var last = Vector.LoadUnsafe(ref lastSigns[line]);
                var count = Vector.LoadUnsafe(ref changes[line]);
                long at = (long)step * stride + line, end = (long)Math.Min(step + Tile, extent) * stride;
                for (long inside = Math.Min(end, slab.Length - width + 1); at < inside; at += stride)
                {
                    Advance(Vector.LoadUnsafe(ref values, (nuint)at), above, below, ref last, ref count);
                }

                for (; at < end; at += stride)
                {
                    slab[(int)at..].CopyTo(padded);
                    Advance(new Vector<double>(padded), above, below, ref last, ref count);
                }

                last.StoreUnsafe(ref lastSigns[line]);
                count.StoreUnsafe(ref changes[line]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Advance(
        Vector<double> phi, Vector<double> above, Vector<double> below, ref Vector<long> last, ref Vector<long> count)
    {
        Vector<long> up = Vector.GreaterThan(phi, above), down = Vector.LessThan(phi, below);
        Vector<long> sign = down - up, counts = up | down;
        count -= Vector.Equals(sign + last, Vector<long>.Zero) & counts;
        last = sign | Vector.AndNot(last, counts);
    }
}
