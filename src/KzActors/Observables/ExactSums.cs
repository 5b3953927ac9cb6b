using System.Numerics;
using System.Runtime.InteropServices;

namespace KzActors.Observables;

/// <summary>A packed list of exact sums over replicas. Lists from different batches merge in any order.</summary>
internal sealed class ExactSums
{
    private List<uint> _words = [];

    public static Estimate? EstimateOf(ReadOnlySpan<double> values)
    {
        var sums = new ExactSums();
        sums.AppendMoments(values);
        return values.IsEmpty ? null : sums.Estimates(values.Length)[0];
    }

    public static ExactSums Read(BinaryReader reader) => new() { _words = [.. reader.ReadArray<uint>()] };

    public void Write(BinaryWriter writer) => writer.WriteArray<uint>(CollectionsMarshal.AsSpan(_words));

    public ExactSums Copy() => new() { _words = [.. _words] };

    public void AppendSum(ReadOnlySpan<double> values)
    {
        ExactAccumulator.OfThread.Add(values);
        ExactAccumulator.OfThread.MoveTo(_words);
    }

    /// <summary>
    /// Appends two sums, of the values and of their squares, which <see cref="Estimates"/> reads as one.
    /// </summary>
    public void AppendMoments(ReadOnlySpan<double> values)
    {
        AppendSum(values);
        ExactAccumulator.OfThread.AddSquares(values);
        ExactAccumulator.OfThread.MoveTo(_words);
    }

    /// <summary>Adds entry to entry, and keeps only as many as both lists have.</summary>
    public void Merge(ExactSums other)
    {
        var (merged, accumulator) = (new List<uint>(_words.Count), ExactAccumulator.OfThread);
        for (int mine = 0, theirs = 0; mine < _words.Count && theirs < other._words.Count;)
        {
            PackedSum a = At(mine), b = other.At(theirs);
            accumulator.Add(a);
            accumulator.Add(b);
            accumulator.MoveTo(merged);
            mine += a.Words;
            theirs += b.Words;
        }

        _words = merged;
    }

    /// <summary>Each sum, rounded once.</summary>
    public double[] Totals()
    {
        List<double> totals = [];
        for (int position = 0; position < _words.Count;)
        {
            totals.Add(Next(ref position) is var (digits, exponent) ? Ratio(digits, 1, exponent) : double.NaN);
        }

        return [.. totals];
    }

    /// <summary>For each pair of moments over <paramref name="n"/> values. Null if one value was not finite.</summary>
    public Estimate?[] Estimates(int n)
    {
        List<Estimate?> estimates = [];
        for (int position = 0; position < _words.Count;)
        {
            var (sum, squares) = (Next(ref position), Next(ref position));
            estimates.Add(sum is null || squares is null ? null : FromMoments(n, sum.Value, squares.Value));
        }

        return [.. estimates];
    }

    private static Estimate FromMoments(int n, Binary sum, Binary squares)
    {
        double mean = Ratio(sum.Digits, n, sum.Exponent);
        if (n == 1)
        {
            return new Estimate(mean, null, null);
        }

        // n Σx² − (Σx)² is exact, so it is zero when the values are equal, however large they are.
        int exponent = Math.Min(squares.Exponent, 2 * sum.Exponent);
        var spread = (n * squares.Digits << squares.Exponent - exponent)
            - (sum.Digits * sum.Digits << 2 * sum.Exponent - exponent);
        int scale = (int)spread.GetBitLength() / 2;
        double sd = Math.ScaleB(Math.Sqrt(Ratio(spread, (long)n * (n - 1), -2 * scale)), scale + exponent / 2);
        return new Estimate(mean, sd, sd / Math.Sqrt(n));
    }

    /// <summary>The double nearest to top / bottom × 2^exponent.</summary>
    private static double Ratio(BigInteger top, long bottom, int exponent)
    {
        var size = BigInteger.Abs(top);
        int shift = (int)(62 + BitOperations.Log2((ulong)bottom) - size.GetBitLength());
        var above = shift >= 0 ? (UInt128)size << shift : (UInt128)(size >> -shift);
        var (quotient, rest) = UInt128.DivRem(above, (ulong)bottom);
        bool inexact = rest != 0 || (shift < 0 && BigInteger.TrailingZeroCount(size) < -shift);

        // The quotient has bits to spare and its lowest remembers a remainder, so converting it rounds correctly.
        return top.Sign * Math.ScaleB((long)quotient | (inexact ? 1L : 0L), exponent - shift);
    }

    private PackedSum At(int position) => new(CollectionsMarshal.AsSpan(_words)[position..]);

    private Binary? Next(ref int position)
    {
        var sum = At(position);
        position += sum.Words;
        var digits = new BigInteger(MemoryMarshal.AsBytes(sum.Digits), isUnsigned: true);
        int exponent = digits.IsZero ? 0 : 32 * sum.FirstLimb + ExactAccumulator.LowestExponent;
        return sum.IsFinite ? new Binary(sum.IsNegative ? -digits : digits, exponent) : null;
    }

    /// <summary>Digits × 2^Exponent.</summary>
    private readonly record struct Binary(BigInteger Digits, int Exponent);
}
