using KzActors.Arithmetic;
using static KzActors.Arithmetic.Lane;

namespace KzActors.Expressions;

/// <summary>
/// Interval arithmetic on lanes. What is known while a kernel is recorded (a single value, a sign) picks the cheapest
/// formula. Rounding is not directed: users of a bound widen it by a relative margin.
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

    public static Interval operator -(Interval a, Interval b) => new(a.Low - b.High, a.High - b.Low, false, a.IsWhole && b.IsWhole);

    public static Interval operator *(Interval a, Interval b)
    {
        var (low, high) = (a.IsNonNegative, b.IsNonNegative) switch
        {
            (true, true) => (a.Low * b.Low, a.High * b.High),
            _ when a.IsPoint && a.Low.IsNumber => Scaled(b, a.Low.Value),
            _ when b.IsPoint && b.Low.IsNumber => Scaled(a, b.Low.Value),
            (true, false) => (Min(a.Low * b.Low, a.High * b.Low), Max(a.Low * b.High, a.High * b.High)),
            (false, true) => (Min(a.Low * b.Low, a.Low * b.High), Max(a.High * b.Low, a.High * b.High)),
            _ => (Min(Min(a.Low * b.Low, a.Low * b.High), Min(a.High * b.Low, a.High * b.High)),
                Max(Max(a.Low * b.Low, a.Low * b.High), Max(a.High * b.Low, a.High * b.High))),
        };
        return new(low, high, a.IsNonNegative && b.IsNonNegative, a.IsWhole && b.IsWhole);
    }

    public static Interval Apply(Operator op, Interval[] x)
    {
        var (a, b) = (x[0], x.ElementAtOrDefault(1));
        bool bothWhole = a.IsWhole && b.IsWhole;
        Interval result = op switch
        {
            Operator.Add => a + b,
            Operator.Subtract => a - b,
            Operator.Multiply => a * b,
            Operator.Divide => a * b.Reciprocal(skipZero: false),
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

    /// <summary>The range of part / (part + rest), which plain intervals make unbounded when both can be zero.</summary>
    public static Interval Share(Interval part, Interval rest) =>
        new(part.Low / Max(part.Low + rest.High, 1 / Huge), Min(part.High / Max(part.High + rest.Low, 1 / Huge), 1), true);

    /// <param name="skipZero">Leaves out division by a whole number that is zero.</param>
    public Interval Reciprocal(bool skipZero)
    {
        double nearest = skipZero && IsWhole ? 1 : 1 / Huge;
        if (IsNonNegative)
        {
            return new(1 / Max(High, nearest), 1 / Max(Low, nearest), true);
        }

        return new(
            1 / Select(Low < 0, Min(High, -nearest), Max(High, nearest)),
            1 / Select(High >= 0, Max(Low, nearest), Low));
    }

    private static (Lane, Lane) Scaled(Interval x, double by) => by >= 0 ? (x.Low * by, x.High * by) : (x.High * by, x.Low * by);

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
        var rising = new Interval(
            LaneMath.Pow(x0.Low, Math.Abs(n)), LaneMath.Pow(x0.High, Math.Abs(n)), x0.IsNonNegative, IsWhole && exponent.IsWhole);
        return n < 0 ? rising.Reciprocal(skipZero: false) : rising;
    }

    /// <param name="crest">Where the function is 1, in turns.</param>
    private Interval Wave(Func<Lane, Lane> function, double crest)
    {
        var (from, to, a, b) = (Low * (1 / Math.Tau), High * (1 / Math.Tau), function(Low), function(High));
        Mask Passes(double phase) => Floor(from - phase) < Floor(to - phase);
        return new(Select(Passes(crest + 0.5), -1, Min(a, b)), Select(Passes(crest), 1, Max(a, b)));
    }
}
