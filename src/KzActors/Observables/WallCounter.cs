using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KzActors.Lattices;

namespace KzActors.Observables;

/// <summary>
/// Counts the sign changes of φ along every line of every axis, skipping sites where it is NaN or no larger than a
/// threshold. A periodic line has an even number, so the wall across its ends is there exactly if the others are odd.
/// </summary>
internal sealed class WallCounter(Lattice lattice, int lanes)
{
    /// <summary>Lines that advance side by side: few enough that their state stays in the cache.</summary>
    private const int Band = 1024;

    private const int Chunk = 32;

    /// <summary>±1 at each line's latest site that counted, and 0 before the first.</summary>
    private readonly double[] _signs = new double[Band];

    /// <summary>How far each line's sign has moved in all: 1 to leave 0, and then 2 for each wall.</summary>
    private readonly double[] _travels = new double[Band];

    /// <summary>A copy of the last few sites, with room for a vector to run past them.</summary>
    private readonly double[] _tail = new double[Band];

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
            int stride = lattice.Stride(axis) * lanes, slab = stride * lattice.Size[axis];
            for (int start = 0; slab > stride && start < lattice.Sites * lanes; start += slab)
            {
                if (stride == 1)
                {
                    walls[0] += Closing(CountLine(phi.AsSpan(start, slab), threshold));
                }
                else
                {
                    CountSlab(phi.AsSpan(start, slab), stride, threshold, walls);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(
        Vector<double> phi, Vector<double> limit, ref Vector<double> sign, ref Vector<double> travel)
    {
        var here = phi & new Vector<double>(-0.0) | Vector<double>.One;
        var next = Vector.ConditionalSelect(Vector.GreaterThan<double>(Vector.Abs(phi), limit), here, sign);
        (travel, sign) = (travel + Vector.Abs(next - sign), next);
    }

    private int Closing(int changes) => lattice.Periodic ? changes + (changes & 1) : changes;

    /// <summary>One contiguous line, a chunk of sites at a time as bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountLine(ReadOnlySpan<double> line, double threshold)
    {
        Vector256<double> above = Vector256.Create(threshold), below = -above;
        ulong lastUp = 0, lastDown = 0;
        int count = 0;
        for (int start = 0; start < line.Length; start += Chunk)
        {
            ref double first = ref MemoryMarshal.GetReference(Padded(line[start..], Chunk));
            ulong up = 0, down = 0;
            for (int i = Chunk - 4; i >= 0; i -= 4)
            {
                var phi = Vector256.LoadUnsafe(ref first, (nuint)i);
                up = up << 4 | Vector256.GreaterThan(phi, above).ExtractMostSignificantBits();
                down = down << 4 | Vector256.LessThan(phi, below).ExtractMostSignificantBits();
            }

            // Adding the skipped sites carries each sign across them, to the next site that counts or out of the chunk.
            ulong skipped = uint.MaxValue & ~(up | down);
            ulong afterUp = (up << 1 | lastUp) + skipped, afterDown = (down << 1 | lastDown) + skipped;
            count += BitOperations.PopCount(afterUp & down | afterDown & up);
            (lastUp, lastDown) = (afterUp >> Chunk, afterDown >> Chunk);
        }

        return count;
    }

    /// <summary>Lines that are interleaved, <paramref name="stride"/> of them, a vector of lines at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountSlab(ReadOnlySpan<double> slab, int stride, double threshold, Span<double> walls)
    {
        int width = Vector<double>.Count;
        var limit = new Vector<double>(threshold);
        ref double signsOf = ref _signs[0];
        ref double travelsOf = ref _travels[0];
        for (int band = 0, lane = 0; band < stride; band += Band)
        {
            // The last vector may reach into other lines. What it counts there is never read.
            int lines = Math.Min(Band, stride - band), reach = (lines + width - 1) / width * width;
            _signs.AsSpan(0, reach).Clear();
            _travels.AsSpan(0, reach).Clear();
            for (long at = band; at < slab.Length;)
            {
                // Four steps along the lines for each load and store of their state, while there is room.
                bool four = at + 3L * stride + reach <= slab.Length;
                ref double row = ref MemoryMarshal.GetReference(Padded(slab[(int)at..], reach));
                for (nuint line = 0, step = (nuint)stride; line < (nuint)reach; line += (nuint)width)
                {
                    var (sign, travel) = (Vector.LoadUnsafe(ref signsOf, line), Vector.LoadUnsafe(ref travelsOf, line));
                    Step(Vector.LoadUnsafe(ref row, line), limit, ref sign, ref travel);
                    if (four)
                    {
                        Step(Vector.LoadUnsafe(ref row, line + step), limit, ref sign, ref travel);
                        Step(Vector.LoadUnsafe(ref row, line + 2 * step), limit, ref sign, ref travel);
                        Step(Vector.LoadUnsafe(ref row, line + 3 * step), limit, ref sign, ref travel);
                    }

                    sign.StoreUnsafe(ref signsOf, line);
                    travel.StoreUnsafe(ref travelsOf, line);
                }

                at += (four ? 4L : 1L) * stride;
            }

            foreach (double travel in _travels.AsSpan(0, lines))
            {
                walls[lane] += Closing(double.ConvertToIntegerNative<int>(travel) / 2);
                lane = lane + 1 == lanes ? 0 : lane + 1;
            }
        }
    }

    /// <summary>The sites, followed by zeros if there are too few.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Padded(ReadOnlySpan<double> sites, int length)
    {
        if (sites.Length >= length)
        {
            return sites;
        }

        _tail.AsSpan(0, length).Clear();
        sites.CopyTo(_tail);
        return _tail;
    }
}
