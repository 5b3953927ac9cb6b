using System.Runtime.CompilerServices;
using KzActors.Expressions;
using MathNet.Numerics.RootFinding;

namespace KzActors.Observables;

/// <summary>
/// The least-squares Gaussian through a structure factor, centred on q = 0, with every Fourier mode weighing the same.
/// For a given width the best height is known, which leaves a search in one dimension.
/// </summary>
internal static class GaussianFit
{
    private const double FourLn2 = 2.772588722239781;

    /// <summary>Null if the best width is too narrow for the lattice to resolve, or if the spectrum has no peak at 0.</summary>
    public static Gaussian? Of(Shells shells, double[] s)
    {
        if (s.Length < 2)
        {
            return null;
        }

        // Brackets the best of all widths first: a noisy spectrum can have several local optima.
        const double Step = 1.3;
        double narrowest = shells.Q[1] / 2.5, widest = 100 * shells.Q[^1], best = narrowest, mostExplained = 0;
        for (double width = narrowest; width < widest * Step; width *= Step)
        {
            double explained = Try(shells, s, width).Explained;
            (best, mostExplained) = explained > mostExplained ? (width, explained) : (best, mostExplained);
        }

        if (best == narrowest || best >= widest
            || !Brent.TryFindRoot(width => Try(shells, s, width).Slope, best / Step, best * Step, 1e-12 * best + 1e-14, 100, out double root))
        {
            return null;
        }

        return new Gaussian(Try(shells, s, root).Height, root);
    }

    /// <returns>The best height; the norm of the part of S that it explains; and a number with the sign of that norm's slope.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Height, double Explained, double Slope) Try(Shells shells, double[] s, double width)
    {
        double overlap = 0, norm = 0, overlapMoment = 0, normMoment = 0;
        for (int shell = 0; shell < s.Length; shell++)
        {
            double x = FourLn2 * shells.Q[shell] * shells.Q[shell] / (width * width);
            if (x > 80)
            {
                break;
            }

            double bell = Operator.Exp.Apply([-x]), weighted = shells.Modes[shell] * bell;
            overlap += weighted * s[shell];
            norm += weighted * bell;
            overlapMoment += weighted * s[shell] * x;
            normMoment += weighted * bell * x;
        }

        return (overlap / norm, overlap / Math.Sqrt(norm), overlapMoment / overlap - normMoment / norm);
    }
}
