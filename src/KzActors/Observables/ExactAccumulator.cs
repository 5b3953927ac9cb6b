using System.Runtime.CompilerServices;

namespace KzActors.Observables;

/// <summary>
/// Adds doubles or their squares with no rounding, so in any order: Kulisch's long accumulator, a fixed-point number
/// wide enough for the square of every finite double. Carries wait in the upper half of each 64-bit limb, which has
/// room for 2^29 terms.
/// </summary>
internal sealed class ExactAccumulator
{
    /// <summary>The lowest bit stands for 2 to this power, the square of the smallest double.</summary>
    public const int LowestExponent = -2148;

    private const int LimbCount = 140;

    [ThreadStatic]
    private static ExactAccumulator? _ofThread;

    private readonly long[] _limbs = new long[LimbCount];
    private int _low = LimbCount;
    private int _high = -1;
    private bool _finite = true;

    /// <summary>An empty one for this thread. Whoever adds to it empties it again with <see cref="MoveTo"/>.</summary>
    public static ExactAccumulator OfThread => _ofThread ??= new();

    public void Add(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (Split(value, out ulong mantissa, out int exponent))
            {
                AddAt(mantissa, exponent - LowestExponent, value < 0 ? -1 : 1);
            }
        }
    }

    public void AddSquares(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (Split(value, out ulong mantissa, out int exponent))
            {
                ulong upper = Math.BigMul(mantissa, mantissa, out ulong lower);
                AddAt(lower, 2 * exponent - LowestExponent, 1);
                AddAt(upper, 2 * exponent - LowestExponent + 64, 1);
            }
        }
    }

    public void Add(PackedSum sum)
    {
        _finite &= sum.IsFinite;
        for (int i = 0; i < sum.Digits.Length; i++)
        {
            AddAt(sum.Digits[i], 32 * (sum.FirstLimb + i), sum.IsNegative ? -1 : 1);
        }
    }

    /// <summary>Appends the sum, as <see cref="PackedSum"/> reads it, and starts again from zero.</summary>
    public void MoveTo(List<uint> words)
    {
        int first = Math.Min(_low, _high + 1), end = _high + 2;
        bool negative = Carry(first, end, 1) < 0;
        if (negative)
        {
            Carry(first, end, -1);
        }

        for (; first < end && _limbs[first] == 0; first++)
        {
        }

        for (; end > first && _limbs[end - 1] == 0; end--)
        {
        }

        words.Add(PackedSum.Header(first == end ? 0 : first, end - first, negative, _finite));
        for (int i = first; i < end; i++)
        {
            words.Add((uint)_limbs[i]);
            _limbs[i] = 0;
        }

        (_low, _high, _finite) = (LimbCount, -1, true);
    }

    private long Carry(int first, int end, int sign)
    {
        long carry = 0;
        for (int i = first; i < end; i++)
        {
            carry += sign * _limbs[i];
            _limbs[i] = (uint)carry;
            carry >>= 32;
        }

        return carry;
    }

    /// <summary>|value| = mantissa × 2^exponent. False if there is nothing to add.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Split(double value, out ulong mantissa, out int exponent)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(value);
        int biased = (int)(bits >> 52) & 0x7FF;
        mantissa = bits & (1UL << 52) - 1 | (biased == 0 ? 0 : 1UL << 52);
        exponent = Math.Max(biased, 1) - 1075;
        return biased == 0x7FF ? _finite = false : mantissa != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddAt(ulong magnitude, int bit, long sign)
    {
        int limb = bit >> 5, shift = bit & 31;
        ulong above = magnitude >> 32 - shift;
        var three = _limbs.AsSpan(limb, 3);
        three[0] += sign * (uint)(magnitude << shift);
        three[1] += sign * (uint)above;
        three[2] += sign * (long)(above >> 32);
        if (limb < _low || limb + 2 > _high)
        {
            (_low, _high) = (Math.Min(_low, limb), Math.Max(_high, limb + 2));
        }
    }
}

/// <summary>An exact sum as it is stored: a header word, then its significant 32-bit digits from the lowest.</summary>
internal readonly ref struct PackedSum(ReadOnlySpan<uint> words)
{
    private readonly uint _header = words[0];

    public ReadOnlySpan<uint> Digits { get; } = words.Slice(1, (byte)(words[0] >> 8));

    public int FirstLimb => (byte)_header;

    public bool IsNegative => (_header & 1 << 16) != 0;

    /// <summary>False if a term was infinite or NaN.</summary>
    public bool IsFinite => (_header & 1 << 17) == 0;

    public int Words => 1 + Digits.Length;

    public static uint Header(int firstLimb, int digits, bool negative, bool finite) =>
        (uint)(firstLimb | digits << 8 | (negative ? 1 << 16 : 0) | (finite ? 0 : 1 << 17));
}
