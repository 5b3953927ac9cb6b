using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KzActors.Observables;

/// <summary>
/// Each lane's mean over sites, in an order that neither the number of lanes nor the vector width can change: sites are
/// dealt in turn to eight strands, each strand is summed from its first site, and then the strands are. A row of eight
/// sites is contiguous, so the same loop fills its vectors with replicas or, for a single replica, with sites.
/// </summary>
internal sealed class SiteMeans(int sites, int lanes)
{
    private const int Strands = 8;

    private readonly double[] _strands = new double[Math.Min(sites, Strands) * lanes];

    private interface ITerm
    {
        static abstract Vector<double> Of(Vector<double> x);
    }

    public void OfValues(double[] field, Span<double> means) => Reduce<Value>(field, means);

    /// <summary>NaN counts as 0.</summary>
    public void OfSquares(double[] field, Span<double> means) => Reduce<Square>(field, means);

    /// <summary>Sums each column from the first row on. The last row may be short.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumRows<TTerm>(ReadOnlySpan<double> rows, Span<double> sums)
        where TTerm : struct, ITerm
    {
        int width = Vector<double>.Count;
        nuint row = (nuint)sums.Length;
        ref double totals = ref MemoryMarshal.GetReference(sums);
        sums.Clear();
        for (; sums.Length % width == 0 && rows.Length / 4 >= sums.Length; rows = rows[(4 * sums.Length)..])
        {
            ref double first = ref MemoryMarshal.GetReference(rows);
            for (nuint at = 0; at < row; at += (nuint)width)
            {
                (Vector.LoadUnsafe(ref totals, at)
                    + TTerm.Of(Vector.LoadUnsafe(ref first, at))
                    + TTerm.Of(Vector.LoadUnsafe(ref first, at + row))
                    + TTerm.Of(Vector.LoadUnsafe(ref first, at + 2 * row))
                    + TTerm.Of(Vector.LoadUnsafe(ref first, at + 3 * row))).StoreUnsafe(ref totals, at);
            }
        }

        for (int length; (length = Math.Min(rows.Length, sums.Length)) > 0; rows = rows[length..])
        {
            int at = 0;
            for (; at + width <= length; at += width)
            {
                (new Vector<double>(sums[at..]) + TTerm.Of(new Vector<double>(rows[at..]))).CopyTo(sums[at..]);
            }

            for (; at < length; at++)
            {
                sums[at] += TTerm.Of(new Vector<double>(rows[at]))[0];
            }
        }
    }

    private void Reduce<TTerm>(double[] field, Span<double> means)
        where TTerm : struct, ITerm
    {
        SumRows<TTerm>(field.AsSpan(0, sites * lanes), _strands);
        SumRows<Value>(_strands, means);
        foreach (ref double mean in means)
        {
            mean /= sites;
        }
    }

    private readonly struct Value : ITerm
    {
        public static Vector<double> Of(Vector<double> x) => x;
    }

    private readonly struct Square : ITerm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Of(Vector<double> x) => Vector.ConditionalSelect(
            Vector.IsNaN(x), Vector<double>.Zero, x * x);
    }
}
