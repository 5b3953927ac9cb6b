using System.Numerics;
using System.Runtime.CompilerServices;

namespace KzActors.Observables;

/// <summary>
/// Each lane's mean over sites, in an order that neither the number of lanes nor the vector width can change: sites are
/// dealt in turn to eight strands, each strand is summed from its first site, and then the strands are. A row of eight
/// sites is contiguous, so the same loop fills its vectors with replicas or, for a single replica, with sites.
/// </summary>
internal sealed class SiteMeans(int sites, int lanes)
{
    private const int Strands = 8;

    /// <summary>Rows that a column's sum stays in a register for.</summary>
    private const int Tile = 16;

    private readonly double[] strands = new double[Math.Min(sites, Strands) * lanes];

    private interface ITerm
    {
        static abstract Vector<double> Of(Vector<double> x);
    }

    public void OfValues(double[] field, Span<double> means) => Reduce<Value>(field, means);

    /// <summary>NaN counts as 0.</summary>
    public void OfSquares(double[] field, Span<double> means) => Reduce<Square>(field, means);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reduce<TTerm>(double[] field, Span<double> means)
        where TTerm : struct, ITerm
    {
        int row = strands.Length, width = Vector<double>.Count, total = sites * lanes;
        ref double values = ref field.AsSpan(0, total)[0];
        Span<double> sums = strands;
        sums.Clear();
        for (int start = 0, length; start < total; start += length)
        {
            length = (int)Math.Min(total - start, (long)Tile * row);

            // A vector whose column has a last, partial row is left to the scalar loop if it would straddle that row's end.
            int partial = length % row;
            for (int column = 0; column < Math.Min(row, length);)
            {
                bool whole = column + width <= (column < partial ? partial : row);
                var sum = whole ? Vector.LoadUnsafe(ref sums[column]) : new Vector<double>(sums[column]);
                nuint at = (nuint)(start + column), end = (nuint)(start + length);
                if (whole)
                {
                    for (; at < end; at += (nuint)row)
                    {
                        sum += TTerm.Of(Vector.LoadUnsafe(ref values, at));
                    }

                    sum.StoreUnsafe(ref sums[column]);
                    column += width;
                }
                else
                {
                    for (; at < end; at += (nuint)row)
                    {
                        sum += TTerm.Of(new Vector<double>(Unsafe.Add(ref values, at)));
                    }

                    sums[column++] = sum[0];
                }
            }
        }

        for (int lane = 0; lane < lanes; lane++)
        {
            double sum = 0;
            for (int at = lane; at < row; at += lanes)
            {
                sum += sums[at];
            }

            means[lane] = sum / sites;
        }
    }

    private readonly struct Value : ITerm
    {
        public static Vector<double> Of(Vector<double> x) => x;
    }

    private readonly struct Square : ITerm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Of(Vector<double> x) => Vector.AndNot(x * x, Vector.IsNaN(x));
    }
}
