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

    /// <summary>The ratio of neighbouring widths in the search.</summary>
    private const double Step = 1.3;

    /// <summary>Null if the best width is too narrow for the lattice to resolve, or if S has no peak at 0.</summary>
    public static Gaussian? Of(Shells shells, double[] s)
    {
        if (s.Length < 2)
        {
            return null;
        }

        // Brackets the best of all widths first: a noisy spectrum can have several local optima.
        double narrowest = shells.Q[1] / 2.5, widest = 100 * shells.Q[^1], best = narrowest, mostExplained = 0;
        for (double width = narrowest; width < widest * Step; width *= Step)
        {
            double explained = Try(shells, s, width).Explained;
            (best, mostExplained) = explained > mostExplained ? (width, explained) : (best, mostExplained);
        }

        return best == narrowest || best >= widest ? null : Within(best, shells, s);
    }

    /// <summary>The same, but quicker if the width is close to one that is known.</summary>
    public static Gaussian? Near(double width, Shells shells, double[] s) => Within(width, shells, s) ?? Of(shells, s);

    private static Gaussian? Within(double near, Shells shells, double[] s) => Brent.TryFindRoot(
        width => Try(shells, s, width).Slope, near / Step, near * Step, 1e-12 * near + 1e-14, 100, out double root)
        ? new Gaussian(Try(shells, s, root).Height, root)
        : null;

    /// <returns>The best height, the norm of the part of S it explains, and a multiple of that norm's slope.</returns>
    private static (double Height, double Explained, double Slope) Try(Shells shells, double[] s, double width)
    {
        double overlap = 0, norm = 0, overlapMoment = 0, normMoment = 0;
        for (int shell = 0; shell < s.Length; shell++)
        {
            double x = FourLn2 * shells.Q[shell] * shells.Q[shell] / (width * width);
            if (x > 45)
            {
                break;
            }

            double bell = PortableMath.Exp(-x), weighted = shells.Modes[shell] * bell;
            overlap += weighted * s[shell];
            norm += weighted * bell;
            overlapMoment += weighted * s[shell] * x;
            normMoment += weighted * bell * x;
        }

        return (overlap / norm, overlap / Math.Sqrt(norm), overlapMoment / overlap - normMoment / norm);
    }
}
