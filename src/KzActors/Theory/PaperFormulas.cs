using KzActors.Models;
using KzActors.Observables;
using MathNet.Numerics.RootFinding;

namespace KzActors.Theory;

/// <summary>Opinion dynamics, section III of the paper.</summary>
internal sealed class PaperOpinion(Point point, double mu) : PaperModel(point, mu)
{
    public override double GB => 0;

    protected override double Size => Parameter("N");

    protected override double Hop => 0;

    private double A => Parameter("a");

    public override double LogRatio(double time) =>
        A * Mu * time * time - Math.Log(Math.Sqrt(2 * D * A * Mu * time) * Size * Mu * time);

    public override double Density(double time) => 1 / (2 * Math.PI * Math.Sqrt(D * time));

    protected override double Other(double n) => Size - n;

    protected override Transition[] Rates(double n, double m, double n2, double m2, double g)
    {
        double phi = (n - m) / Size, bias = (1 + phi) / 2 + A / (2 * (1 - 2 * D)) * phi * (g - phi * phi);
        return
        [
            new(-1, 1, (1 - 2 * D) * (1 - bias) * n, D * n * m2 / Size),
            new(1, -1, (1 - 2 * D) * bias * m, D * m * n2 / Size),
        ];
    }
}

/// <summary>Evolutionary dynamics, section IV.</summary>
internal sealed class PaperEvolution(Point point, double mu) : PaperModel(point, mu)
{
    public override double GB => 2 * Nu / Selection;

    protected override double Size => Parameter("Omega");

    private double Nu => Parameter("nu");

    private double Selection => (1 - Nu) * Parameter("beta");

    public override double LogRatio(double time) => Selection / 2 * Mu * time * time - 2 * Nu * time
        + Math.Log((1 + 0.5 / time) / (2 * Math.Sqrt(Selection * D * Mu * time) * Size) / (1 - GB / (Mu * time)));

    public override double Density(double time) => Math.Sqrt((1 + 1 / (0.5 + time)) / (D * time)) / (2 * Math.PI);

    protected override Transition[] Rates(double n, double m, double n2, double m2, double g)
    {
        double meetings = n * m / (2 * Size), advantage = Selection * g * (n - m) / Size;
        return
        [
            new(1, -1, (1 - Nu + advantage) * meetings + Nu * m * m / (2 * Size)),
            new(-1, 1, (1 - Nu - advantage) * meetings + Nu * n * n / (2 * Size)),
        ];
    }
}

/// <summary>
/// Decision making of cells: the adiabatic structure factor of appendix B, integrated over all real q.
/// </summary>
internal sealed class PaperCells(Point point, double mu) : PaperModel(point, mu)
{
    private const int Intervals = 400;

    public override double GB => Hill * Beta / (Hill - 1) / Math.Pow(Hill - 1, 1 / Hill);

    protected override double Size => Parameter("V");

    protected override bool StartsFull => false;

    private double Beta => Parameter("beta");

    private double Hill => Parameter("gamma");

    public override double LogRatio(double time)
    {
        double d = D, beta = Beta, phiStar = Bifurcation.Of(Point).Value?.PhiStar(time) ?? double.NaN;
        double meanSquare = Memory(time).Sum(past => past.Weight * Math.Sqrt(Math.PI / (2 * d * past.Age))
            * (4 * beta + 8 * d * (1 - Math.Exp(-1 / (8 * d * past.Age)))));
        return Math.Log(meanSquare / (2 * Math.PI * Size) / (phiStar * phiStar));
    }

    /// <summary>From the structure factor's full width at half maximum.</summary>
    public override double Density(double time)
    {
        var (memory, d, beta) = (Memory(time), D, Beta);
        double half = S(0) / 2, beyond = 1;
        for (; S(beyond) > half && beyond < 1e6; beyond *= 2)
        {
        }

        return Brent.TryFindRoot(q => S(q) - half, 0, beyond, 1e-10, 100, out double root)
            ? 2 * root / Gaussian.WidthPerDensity
            : double.NaN;

        double S(double q) => (4 * beta + 8 * d * (1 - Math.Cos(q)))
            * memory.Sum(past => past.Weight * Math.Exp(-2 * d * q * q * past.Age));
    }

    protected override Transition[] Rates(double n, double m, double n2, double m2, double g)
    {
        double Made(double rival) => Size / (1 + Math.Pow(g * rival / Size, Hill));
        return [new(1, 0, Made(m)), new(0, 1, Made(n)), new(-1, 0, Beta * n), new(0, -1, Beta * m)];
    }

    /// <summary>
    /// How much the noise of each earlier instant has grown by this time at q = 0. The midpoint rule is in √age, which
    /// takes the singularity out of the integral over q.
    /// </summary>
    private Past[] Memory(double time)
    {
        var memory = new Past[Intervals];
        double beta = Beta, hill = Hill, width = Math.Sqrt(Math.Max(time - Point.Times.Start, 0)) / Intervals;
        double psi = 1 / beta, growth = 0;
        for (int i = 0; i < Intervals; i++)
        {
            double root = (i + 0.5) * width, span = 2 * root * width, g = Math.Abs(Mu * (time - root * root));

            // The symmetric fixed point, βψ(1 + (gψ)^γ) = 1. The left side is convex, so Newton's method cannot
            // fail, and its error is the square of its last step.
            for (double step = psi, tries = 0; Math.Abs(step) > 1e-5 * psi && tries < 1000; tries++)
            {
                double power = Math.Pow(g * psi, hill);
                psi -= step = (psi * (1 + power) - 1 / beta) / (1 + (hill + 1) * power);
            }

            double gain = 2 * beta * (hill * (1 - beta * psi) - 1) * span;
            memory[i] = new Past(root * root, psi * span * Math.Exp(growth + gain / 2));
            growth += gain;
        }

        return memory;
    }

    private sealed record Past(double Age, double Weight);
}
