using System.Runtime.CompilerServices;
using KzActors.Lattices;
using KzActors.Observables;

namespace KzActors.Theory;

/// <summary>
/// The eigenmodes of the lattice Laplacian: waves, or cosines between closed boundaries. Linear noise depends on a mode only
/// through its eigenvalue −k, so it is solved at a few nodes in k: the eigenvalues themselves if they are few, and otherwise
/// a grid that is finest near 0, between whose nodes it is interpolated.
/// </summary>
internal sealed class LatticeModes
{
    private const int MostNodes = 200;

    private readonly Lattice lattice;

    /// <summary>Each node's share of the mean of (φ − φ')² over the bonds along each axis.</summary>
    private readonly double[][] bondWeights;

    public LatticeModes(Lattice lattice)
    {
        this.lattice = lattice;
        double[][] axes = Eigenvalues(lattice.Periodic);
        double[] all = Combine(axes);
        double largest = SmallMatrix.LargestMagnitude(all);
        double[]? distinct = all.Length > 64 * MostNodes ? null : [.. all.Distinct().Order()];
        Nodes = distinct is { Length: <= MostNodes }
            ? distinct
            : [.. Enumerable.Range(0, MostNodes).Select(i => largest * Math.Pow(i / (MostNodes - 1.0), 3))];
        Weights = new double[Nodes.Length];
        bondWeights = [.. axes.Select(_ => new double[Nodes.Length])];
        Distribute(all, axes);
    }

    /// <summary>Values of k, rising from 0.</summary>
    public double[] Nodes { get; }

    /// <summary>Each node's share of a mean over all modes.</summary>
    public double[] Weights { get; }

    /// <summary>
    /// Sign changes per bond of a Gaussian field with this spectrum at the nodes: arccos(C(1)/C(0))/π along each axis.
    /// </summary>
    public double WallDensity(double[] spectrum)
    {
        double variance = SmallMatrix.Times(Weights, spectrum, 1)[0], walls = 0;
        for (int axis = 0; axis < lattice.Dimensions; axis++)
        {
            long bonds = WallCounter.Bonds(lattice, lattice.Size[axis]);
            double steps = bonds == 0 ? 0 : SmallMatrix.Times(bondWeights[axis], spectrum, 1)[0] * lattice.Sites / bonds;
            walls += bonds * Math.Acos(Math.Clamp(1 - steps / (2 * variance), -1, 1)) / Math.PI;
        }

        return walls / WallCounter.Bonds(lattice);
    }

    /// <summary>The spectrum in the shells that simulations are measured in, with the Gaussian fitted in the same way.</summary>
    public StructureFactor StructureFactor(double[] spectrum)
    {
        double[] byMode = Combine(Eigenvalues(periodic: true));
        for (int mode = 0; mode < byMode.Length; mode++)
        {
            var (node, next, share) = Locate(byMode[mode]);
            byMode[mode] = (1 - share) * spectrum[node] + share * spectrum[next];
        }

        var shells = new Shells(lattice);
        double[] s = shells.Average(byMode);
        return new StructureFactor(shells.Q, [.. s], shells.Modes, GaussianFit.Of(shells, s));
    }

    /// <summary>k of every mode, numbered like the sites.</summary>
    private static double[] Combine(double[][] axes) => axes.Aggregate((inner, outer) =>
    {
        var sums = new double[inner.Length * outer.Length];
        for (int mode = 0; mode < sums.Length; mode++)
        {
            sums[mode] = inner[mode % inner.Length] + outer[mode / inner.Length];
        }

        return sums;
    });

    private double[][] Eigenvalues(bool periodic) => Array.ConvertAll([.. lattice.Size], (int extent) =>
    {
        var values = new double[extent];
        for (int wave = 0; wave < extent; wave++)
        {
            double sine = Math.Sin(Math.PI * (periodic ? Math.Min(wave, extent - wave) : wave / 2.0) / extent);
            values[wave] = 4 * sine * sine;
        }

        return values;
    });

    private void Distribute(double[] all, double[][] axes)
    {
        for (int mode = 0; mode < all.Length; mode++)
        {
            var (node, next, share) = Locate(all[mode]);
            double lower = (1 - share) / all.Length, upper = share / all.Length;
            Weights[node] += lower;
            Weights[next] += upper;
            for (int axis = 0, rest = mode; axis < axes.Length; rest /= axes[axis++].Length)
            {
                double k = axes[axis][rest % axes[axis].Length];
                bondWeights[axis][node] += k * lower;
                bondWeights[axis][next] += k * upper;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Node, int Next, double Share) Locate(double k)
    {
        int found = Array.BinarySearch(Nodes, k), node = found >= 0 ? found : ~found - 1;
        return node == Nodes.Length - 1 ? (node, node, 0) : (node, node + 1, (k - Nodes[node]) / (Nodes[node + 1] - Nodes[node]));
    }
}
