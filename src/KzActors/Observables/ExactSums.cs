using System.Numerics;
using System.Runtime.InteropServices;

namespace KzActors.Observables;

/// <summary>A packed list of exact sums over replicas. Lists from different batches merge in any order.</summary>
internal sealed class ExactSums
{
    private readonly ExactAccumulator accumulator = new();
    private List<uint> words = [];

    public static Estimate? EstimateOf(ReadOnlySpan<double> values)
    {
        var sums = new ExactSums();
        sums.AppendMoments(values);
        return values.IsEmpty ? null : sums.Estimates(values.Length).First();
    }

    public static ExactSums Read(BinaryReader reader) => new() { words = [.. reader.ReadArray<uint>()] };

    public void Write(BinaryWriter writer) => writer.WriteArray<uint>(CollectionsMarshal.AsSpan(words));

    public ExactSums Copy() => new() { words = [.. words] };

    public void AppendSum(ReadOnlySpan<double> values)
    {
        accumulator.Add(values);
        accumulator.MoveTo(words);
    }

    /// <summary>Appends two sums, of the values and of their squares, which <see cref="Estimates"/> reads as one.</summary>
    public void AppendMoments(ReadOnlySpan<double> values)
    {
        AppendSum(values);
        accumulator.AddSquares(values);
        accumulator.MoveTo(words);
    }

    /// <summary>Adds entry to entry, and keeps only as many as both lists have.</summary>
    public void Merge(ExactSums other)
    {
        var merged = new List<uint>(words.Count);
        for (int mine = 0, theirs = 0; mine < words.Count && theirs < other.words.Count;)
        {
            PackedSum a = At(mine), b = other.At(theirs);
            accumulator.Add(a);
            accumulator.Add(b);
            accumulator.MoveTo(merged);
            mine += a.Words;
            theirs += b.Words;
        }

        words = merged;
    }

    /// <summary>Each sum, rounded once.</summary>
    public IEnumerable<double> Totals()
    {
        for (int position = 0; position < words.Count;)
        {
            yield return Next(ref position) is var (digits, exponent) ? Ratio(digits, 1, exponent) : double.NaN;
        }
    }

    /// <summary>For each pair of moments over <paramref name="n"/> values. Null if one of them was not finite.</summary>
    public IEnumerable<Estimate?> Estimates(int n)
    {
        for (int position = 0; position < words.Count;)
        {
            var (first, second) = (Next(ref position), Next(ref position));
            if (first is not var (sum, sumExponent) || second is not var (squares, squaresExponent))
            {
                yield return null;
                continue;
            }

            double mean = Ratio(sum, n, sumExponent);
            if (n == 1)
            {
                yield return new Estimate(mean, null, null);
                continue;
            }

            // n Σx² − (Σx)² is exact, so it is zero when the values are equal, however large they are.
            int exponent = Math.Min(squaresExponent, 2 * sumExponent);
            var spread = (n * squares << squaresExponent - exponent) - (sum * sum << 2 * sumExponent - exponent);
            int scale = (int)spread.GetBitLength() / 2;
            double root = Math.Sqrt(Ratio(spread, (long)n * (n - 1), -2 * scale));
            double sd = Math.ScaleB(root, scale + exponent / 2);
            yield return new Estimate(mean, sd, sd / Math.Sqrt(n));
        }
    }

    /// <summary>The double nearest to top / bottom × 2^exponent.</summary>
    private static double Ratio(BigInteger top, long bottom, int exponent)
    {
        var (above, below) = (BigInteger.Abs(top), new BigInteger(bottom));
        int shift = (int)(61 + below.GetBitLength() - above.GetBitLength());
        var (quotient, rest) = BigInteger.DivRem(above << Math.Max(shift, 0), below << Math.Max(-shift, 0));

        // The quotient has bits to spare, and the lowest of them remembers a remainder, so converting it rounds correctly.
        return top.Sign * Math.ScaleB((long)quotient | (rest.IsZero ? 0L : 1L), exponent - shift);
    }

    private PackedSum At(int position) => new(CollectionsMarshal.AsSpan(words)[position..]);

    private (BigInteger Digits, int Exponent)? Next(ref int position)
    {
        var sum = At(position);
        position += sum.Words;
        var digits = new BigInteger(MemoryMarshal.AsBytes(sum.Digits), isUnsigned: true);
        int exponent = digits.IsZero ? 0 : 32 * sum.FirstLimb + ExactAccumulator.LowestExponent;
        return sum.IsFinite ? (sum.IsNegative ? -digits : digits, exponent) : null;
    }
}
