using System.Runtime.CompilerServices;
using KzActors.Lattices;
using KzActors.Observables;

namespace KzActors.Theory;

/// <summary>
/// The eigenmodes of the lattice Laplacian: waves, or cosines between closed boundaries. Linear noise depends on a mode
/// only through its eigenvalue −k, so it is solved at a few nodes in k: the eigenvalues themselves if they are few, and
/// otherwise a grid that is finest near 0, between whose nodes it is interpolated. A spectrum is a value at each node.
/// </summary>
internal sealed class LatticeModes
{
    private const int MostNodes = 200;

    private static readonly ConditionalWeakTable<Lattice, LatticeModes> Known = [];

    private readonly Lattice _lattice;

    /// <summary>Each node's share of the mean of (φ − φ')² over the bonds along each axis.</summary>
    private readonly double[][] _bondWeights;

    /// <summary>For each shell the shares of a run of nodes in its mean, and the first of those nodes.</summary>
    private readonly double[][] _shellWeights;

    private readonly int[] _firstNodes;

    private LatticeModes(Lattice lattice)
    {
        (_lattice, Shells) = (lattice, Shells.Of(lattice));
        double[][] axes = Eigenvalues(lattice.Periodic);
        double[] all = Combine(axes);
        Nodes = ChooseNodes(all);
        Weights = new double[Nodes.Length];
        _bondWeights = Array.ConvertAll(axes, _ => new double[Nodes.Length]);
        ShareAmongNodes(all, axes);

        // A structure factor is measured in waves, whatever the boundary.
        (_shellWeights, _firstNodes) = (new double[Shells.Q.Length][], new int[Shells.Q.Length]);
        ShareAmongShells(lattice.Periodic ? all : Combine(Eigenvalues(periodic: true)));
    }

    /// <summary>Values of k, rising from 0.</summary>
    public double[] Nodes { get; }

    /// <summary>Each node's share of a mean over all modes.</summary>
    public double[] Weights { get; }

    public Shells Shells { get; }

    public static LatticeModes Of(Lattice lattice) => Known.GetValue(lattice, _ => new LatticeModes(lattice));

    /// <summary>Sign changes per bond of a Gaussian field: arccos(C(1)/C(0))/π along each axis.</summary>
    public double WallDensity(double[] spectrum)
    {
        double variance = SmallMatrix.Dot(Weights, spectrum), walls = 0;
        for (int axis = 0; axis < _lattice.Dimensions; axis++)
        {
            long bonds = WallCounter.Bonds(_lattice, _lattice.Size[axis]);
            double steps = bonds == 0 ? 0 : SmallMatrix.Dot(_bondWeights[axis], spectrum) * _lattice.Sites / bonds;
            walls += bonds * Math.Acos(Math.Clamp(1 - steps / (2 * variance), -1, 1)) / Math.PI;
        }

        return walls / WallCounter.Bonds(_lattice);
    }

    /// <summary>The spectrum in the shells that simulations are measured in.</summary>
    public double[] InShells(double[] spectrum)
    {
        var s = new double[_shellWeights.Length];
        for (int shell = 0; shell < s.Length; shell++)
        {
            s[shell] = SmallMatrix.Dot(_shellWeights[shell], spectrum.AsSpan(_firstNodes[shell]));
        }

        return s;
    }

    private static double[] ChooseNodes(double[] all)
    {
        double[] distinct = all.Length > 64 * MostNodes ? all : [.. new HashSet<double>(all)];
        if (distinct.Length <= MostNodes)
        {
            Array.Sort(distinct);
            return distinct;
        }

        double largest = SmallMatrix.LargestMagnitude(all);
        return [.. Enumerable.Range(0, MostNodes).Select(i => largest * Math.Pow(i / (MostNodes - 1.0), 3))];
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

    private double[][] Eigenvalues(bool periodic) => Array.ConvertAll([.. _lattice.Size], (int extent) =>
    {
        var values = new double[extent];
        for (int wave = 0; wave < extent; wave++)
        {
            double sine = Math.Sin(Math.PI * (periodic ? Math.Min(wave, extent - wave) : wave / 2.0) / extent);
            values[wave] = 4 * sine * sine;
        }

        return values;
    });

    private void ShareAmongNodes(double[] all, double[][] axes)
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
                _bondWeights[axis][node] += k * lower;
                _bondWeights[axis][next] += k * upper;
            }
        }
    }

    private void ShareAmongShells(double[] waves)
    {
        for (int mode = 0; mode < waves.Length; mode++)
        {
            var (node, next, share) = Locate(waves[mode]);
            int shell = Shells[mode];
            double[] weights = _shellWeights[shell] ??= new double[Nodes.Length];
            weights[node] += (1 - share) / Shells.Modes[shell];
            weights[next] += share / Shells.Modes[shell];
        }

        for (int shell = 0; shell < _shellWeights.Length; shell++)
        {
            double[] weights = _shellWeights[shell];
            _firstNodes[shell] = Array.FindIndex(weights, weight => weight > 0);
            int lastUsed = Array.FindLastIndex(weights, weight => weight > 0);
            _shellWeights[shell] = weights[_firstNodes[shell]..(lastUsed + 1)];
        }
    }

    private (int Node, int Next, double Share) Locate(double k)
    {
        int found = Array.BinarySearch(Nodes, k), node = found >= 0 ? found : ~found - 1;
        return node == Nodes.Length - 1
            ? (node, node, 0)
            : (node, node + 1, (k - Nodes[node]) / (Nodes[node + 1] - Nodes[node]));
    }
}
