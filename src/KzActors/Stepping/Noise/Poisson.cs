using KzActors.Arithmetic;
using static KzActors.Arithmetic.Lane;
using static KzActors.Arithmetic.LaneMath;

namespace KzActors.Stepping.Noise;

/// <summary>
/// The inverse of the Poisson distribution function, after Giles (ACM TOMS 42, 2016): an expansion about the normal
/// quantile, and direct summation for small means and their far tails. scripts/fit-polynomials.py fits the
/// coefficients.
/// </summary>
internal static class Poisson
{
    private const double SmallMean = 8;

    /// <summary>The expansion holds while the normal quantile is within this many √mean.</summary>
    private const double Reach = 0.9;

    private const double TailStart = 6.25;

    /// <summary>The normal quantile of (1 + x) / 2, over x, in powers of v = −log(1 − x²).</summary>
    private static readonly double[] Centre =
    [
        1.2533132504535565, 0.3281358162964285, 0.0162562570793114, -0.003170850798096659, -0.00029761432986689343,
        0.00012350088069444364, -1.2784508454285333e-05, 4.7468055922842554e-07,
    ];

    /// <summary>The same in powers of √v.</summary>
    private static readonly double[] Tail =
    [
        3.5772930351101357, -5.2828482850373035, 5.158453294001367, -2.276691749881973, 0.6284559680878762,
        -0.11080129163767935, 0.012164315971587267, -0.000759557399167692, 2.0641092677751833e-05,
    ];

    // The count is the floor of λ + √λ w + w² Skew(z) + Shift(z) + Rest(z) / λ,
    // for the normal quantile w and z = w / √λ.
    private static readonly double[] Skew =
    [
        0.1666773700470507, -0.013894799153688065, 0.0036566877558579, -0.0013138469350863096, 0.0008324417534882287,
        -0.00040084413079027463,
    ];

    private static readonly double[] Shift =
        [0.333344701957803, -0.027850748853300265, 0.007591433403146542, -0.0025931103618583515];

    private static readonly double[] Rest = [-0.02002430213013002, 0.018189834870299907];

    /// <summary>The count at the probability that the top 51 of <paramref name="bits"/> stand for.</summary>
    public static Lane Quantile(KernelBuilder kernel, Lane mean, Lane bits)
    {
        // Symmetric about zero, and never ±1.
        var x = Fma(bits >>> 12 | Math.BitIncrement(1), 2, -3);
        Lane v = default;
        kernel.IfAny(mean >= SmallMean, () => v = RandomStream.MinusLog(Fma(x, -x, 1)));
        kernel.NextPass();

        var count = kernel.Declare(0);
        var toSum = kernel.Declare(mean);
        kernel.IfAny(mean >= SmallMean, () =>
        {
            var (scale, w) = (InverseRoot(mean), x * NormalOverX(kernel, v));
            var z = w * scale;
            var excess = Fma(w * w, Polynomial(z, Skew), Fma(scale * scale, Polynomial(z, Rest), Polynomial(z, Shift)));
            var holds = mean >= SmallMean & Abs(z) <= Reach;
            count.Value = Select(holds, Floor(Fma(mean, z, excess) + mean), 0);
            toSum.Value = Select(holds, 0, mean);
        });
        var left = toSum.Value;
        kernel.IfAny(left > 0, () => Sum(kernel, left, Fma(x, 0.5, 0.5), count));
        return count.Value;
    }

    private static Lane NormalOverX(KernelBuilder kernel, Lane v)
    {
        var ratio = kernel.Declare(Polynomial(v, Centre));
        kernel.IfAny(v > TailStart, () => ratio.Value = Select(v > TailStart, Polynomial(Sqrt(v), Tail), ratio.Value));
        return ratio.Value;
    }

    /// <summary>
    /// Newton's method from a guess made of the exponent's bits: good to 5·10^-6, and quicker than a root and a
    /// division.
    /// </summary>
    private static Lane InverseRoot(Lane x)
    {
        var y = AddBits(FromBits(0x5FE6EB50C7B537AA), x >>> 1 ^ FromBits(ulong.MaxValue));
        for (int pass = 0; pass < 2; pass++)
        {
            y *= Fma(-0.5 * x, y * y, 1.5);
        }

        return y;
    }

    /// <summary>
    /// Counts the terms of the series for e^mean that stay below u·e^mean, scaled by k! to avoid dividing.
    /// </summary>
    private static void Sum(KernelBuilder kernel, Lane mean, Lane u, KernelBuilder.Variable count)
    {
        var (gap, power, k) = (kernel.Declare(Fma(u, ExpInRange(mean), -1)), kernel.Declare(-1), kernel.Declare(0));

        // Only rounding, with u within 10^-15 of 1, can reach the cap.
        var cap = Fma(mean, 2, 30);
        Mask beyond = false;
        kernel.WhileAny(() => beyond = gap.Value > 0 & k.Value < cap, () =>
        {
            var (next, term) = (k.Value + 1, power.Value * mean);
            count.Value = Select(beyond, next, count.Value);
            (gap.Value, power.Value, k.Value) = (Fma(gap.Value, next, term), term, next);
        });
    }
}
