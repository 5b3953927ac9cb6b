using KzActors.Arithmetic;
using static KzActors.Arithmetic.Lane;

namespace KzActors.Expressions;

/// <summary>
/// Interval arithmetic on lanes. What is known while a kernel is recorded (a single value, a sign) picks the cheapest
/// formula. Ends are computed by the operations that compute the value, so they round as it does.
/// </summary>
/// <param name="IsNonNegative">Known for every state, not merely true of these ends.</param>
/// <param name="IsWhole">Known to take whole values only.</param>
internal readonly record struct Interval(Lane Low, Lane High, bool IsNonNegative = false, bool IsWhole = false)
{
    /// <summary>Stands for infinity, so that zero times an unbounded factor is still zero.</summary>
    public const double Huge = 1e100;

    /// <summary>A bound above this has come from <see cref="Huge"/>.</summary>
    public const double Unbounded = 1e60;

    public bool IsPoint => Low.Equals(High);

    public static Interval Of(double value) => new(value, value, value >= 0, double.IsInteger(value));

    public static Interval operator +(Interval a, Interval b) =>
        new(a.Low + b.Low, a.High + b.High, a.IsNonNegative && b.IsNonNegative, a.IsWhole && b.IsWhole);

    public static Interval operator -(Interval a, Interval b) =>
        new(a.Low - b.High, a.High - b.Low, false, a.IsWhole && b.IsWhole);

    public static Interval operator *(Interval a, Interval b) =>
        Corners(a, b, (x, y) => x * y) with { IsWhole = a.IsWhole && b.IsWhole };

    public static Interval Apply(Operator op, Interval[] x)
    {
        var (a, b) = (x[0], x.ElementAtOrDefault(1));
        bool bothWhole = a.IsWhole && b.IsWhole;
        Interval result = op switch
        {
            Operator.Add => a + b,
            Operator.Subtract => a - b,
            Operator.Multiply => a * b,
            Operator.Divide => a.Over(b),
            Operator.Power => a.Power(b),
            Operator.Min => new(Min(a.Low, b.Low), Min(a.High, b.High), a.IsNonNegative && b.IsNonNegative, bothWhole),
            Operator.Max => new(Max(a.Low, b.Low), Max(a.High, b.High), a.IsNonNegative || b.IsNonNegative, bothWhole),
            Operator.Less => Truth(a.High < b.Low, a.Low < b.High),
            Operator.LessOrEqual => Truth(a.High <= b.Low, a.Low <= b.High),
            Operator.Equal => Truth(a.High <= b.Low & b.High <= a.Low, a.Low <= b.High & b.Low <= a.High),
            Operator.Negate => Of(0) - a,
            Operator.Abs => a.Magnitude(),
            Operator.Floor => new(Floor(a.Low), Floor(a.High), a.IsNonNegative, true),
            Operator.Sqrt => new(Sqrt(Max(a.Low, 0)), Sqrt(Max(a.High, 0)), true),
            Operator.Exp => a.Exp(),
            Operator.Log => a.Log(),
            Operator.Sin => a.Wave(LaneMath.Sin, crest: 0.25),
            Operator.Cos => a.Wave(LaneMath.Cos, crest: 0),
            Operator.Atan => new(LaneMath.Atan(a.Low), LaneMath.Atan(a.High), a.IsNonNegative),
            Operator.If => Choice(a, b, x[2]),
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };
        if (!Array.TrueForAll(x, argument => argument.IsPoint))
        {
            return result;
        }

        var value = op.Apply(a.Low, b.Low, x.ElementAtOrDefault(2).Low);
        return result with { Low = value, High = value };
    }

    /// <summary>
    /// The range of part / (part + rest), which plain intervals make unbounded when both can be zero.
    /// </summary>
    public static Interval Share(Interval part, Interval rest) =>
        new(
            part.Low / Max(part.Low + rest.High, 1 / Huge),
            Min(part.High / Max(part.High + rest.Low, 1 / Huge), 1),
            true);

    /// <summary>
    /// Divides rather than multiplies by a reciprocal, so that the ends round as the value itself does.
    /// </summary>
    /// <param name="skipZero">Leaves out division by a whole number that is zero.</param>
    public Interval Over(Interval divisor, bool skipZero = false)
    {
        // The divisors that give the lowest and the highest reciprocal.
        var (low, high, nearest) = (divisor.Low, divisor.High, skipZero && divisor.IsWhole ? 1 : 1 / Huge);
        var ends = divisor.IsNonNegative
            ? new Interval(Max(high, nearest), Max(low, nearest), true)
            : new Interval(
                Select(low < 0, Min(high, -nearest), Max(high, nearest)), Select(high >= 0, Max(low, nearest), low));
        return Corners(this, ends, (x, y) => x / y);
    }

    private static Interval Corners(Interval a, Interval b, Func<Lane, Lane, Lane> times)
    {
        var (ll, lh, hl, hh) = (times(a.Low, b.Low), times(a.Low, b.High), times(a.High, b.Low), times(a.High, b.High));
        var (low, high) = (a.IsNonNegative, b.IsNonNegative) switch
        {
            (true, true) => (ll, hh),
            _ when a.IsPoint && a.Low.IsNumber => a.Low.Value >= 0 ? (ll, lh) : (lh, ll),
            _ when b.IsPoint && b.Low.IsNumber => b.Low.Value >= 0 ? (ll, hl) : (hl, ll),
            (true, false) => (Min(ll, hl), Max(lh, hh)),
            (false, true) => (Min(ll, lh), Max(hl, hh)),
            _ => (Min(Min(ll, lh), Min(hl, hh)), Max(Max(ll, lh), Max(hl, hh))),
        };
        return new(low, high, a.IsNonNegative && b.IsNonNegative);
    }

    private static Interval Truth(Mask always, Mask ever) => new(always.Number, ever.Number, true, true);

    private static Interval Choice(Interval test, Interval then, Interval otherwise)
    {
        var (always, never) = (test.Low > 0 | test.High < 0, Equal(test.Low, 0) & Equal(test.High, 0));

        // A branch that is undefined throughout the box bounds nothing: taking it is a fault.
        Lane Either(Lane a, Lane b, Lane both) => Select(always | (!never & !Equal(b, b)), a, Select(never, b, both));
        return new(
            Either(then.Low, otherwise.Low, Min(then.Low, otherwise.Low)),
            Either(then.High, otherwise.High, Max(then.High, otherwise.High)),
            then.IsNonNegative && otherwise.IsNonNegative,
            then.IsWhole && otherwise.IsWhole);
    }

    private Interval Magnitude() => IsNonNegative ? this : new(Max(Max(Low, -High), 0), Max(-Low, High), true, IsWhole);

    private Interval Exp() => new(LaneMath.Exp(Low), Min(LaneMath.Exp(High), double.MaxValue), true);

    private Interval Log() => new(Max(LaneMath.Log(Low), -Huge), Max(LaneMath.Log(High), -Huge));

    private Interval Power(Interval exponent)
    {
        if (!exponent.IsPoint || !exponent.Low.IsNumber)
        {
            // The size is monotonic in base and exponent, so its extremes lie at the corners.
            var size = Magnitude();
            Lane[] corners =
            [
                .. from x in new[] { size.Low, size.High }
                   from y in new[] { exponent.Low, exponent.High }
                   select Min(LaneMath.Pow(x, y), Huge),
            ];
            var (least, most) = (corners.Aggregate(Min), corners.Aggregate(Max));
            return new(IsNonNegative ? least : Select(Low < 0, -most, least), most, IsNonNegative);
        }

        double n = exponent.Low.Value;
        var x0 = double.IsEvenInteger(n) ? Magnitude()
            : double.IsInteger(n) || IsNonNegative ? this
            : new(Max(Low, 0), Max(High, 0), true);
        if (n < 0 && !double.IsInteger(n))
        {
            return new(Min(LaneMath.Pow(x0.High, n), Huge), Min(LaneMath.Pow(x0.Low, n), Huge), true);
        }

        var rising = new Interval(
            LaneMath.Pow(x0.Low, Math.Abs(n)),
            LaneMath.Pow(x0.High, Math.Abs(n)),
            x0.IsNonNegative,
            IsWhole && exponent.IsWhole);
        return n < 0 ? Of(1).Over(rising) : rising;
    }

    /// <param name="crest">Where the function is 1, in turns.</param>
    private Interval Wave(Func<Lane, Lane> function, double crest)
    {
        var (from, to, a, b) = (Low * (1 / Math.Tau), High * (1 / Math.Tau), function(Low), function(High));
        Mask Passes(double phase) => Floor(from - phase) < Floor(to - phase);
        return new(Select(Passes(crest + 0.5), -1, Min(a, b)), Select(Passes(crest), 1, Max(a, b)));
    }
}
