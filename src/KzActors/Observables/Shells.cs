using System.Numerics;
using System.Runtime.CompilerServices;
using KzActors.Lattices;

namespace KzActors.Observables;

/// <summary>
/// Groups a lattice's Fourier modes by |q|, rounded to the longest axis's step. On a ring a shell is just ±q. Past
/// 2,048 steps the shells widen, to a thousandth of their radius at most, so that a huge lattice has only a few
/// thousand.
/// </summary>
internal sealed class Shells
{
    private const int SignificantBits = 11;

    private static readonly ConditionalWeakTable<Lattice, Shells> Known = [];

    private readonly ushort[] _shellOfMode;

    private Shells(Lattice lattice)
    {
        int longest = lattice.Size.Max();
        _shellOfMode = new ushort[lattice.Sites];
        var modes = new int[Index(longest) + 1];
        var squares = new double[modes.Length];
        for (int mode = 0; mode < _shellOfMode.Length; mode++)
        {
            double square = 0;
            for (int axis = 0, rest = mode; axis < lattice.Dimensions; rest /= lattice.Size[axis++])
            {
                int extent = lattice.Size[axis], wave = rest % extent;
                double steps = (double)Math.Min(wave, extent - wave) * longest / extent;
                square += steps * steps;
            }

            int shell = _shellOfMode[mode] = (ushort)Index((int)(Math.Sqrt(square) + 0.5));
            modes[shell]++;
            squares[shell] += square;
        }

        // A thin lattice leaves gaps between its shells.
        int[] occupied = [.. Enumerable.Range(0, modes.Length).Where(shell => modes[shell] > 0)];
        for (int mode = 0; occupied[^1] >= occupied.Length && mode < _shellOfMode.Length; mode++)
        {
            _shellOfMode[mode] = (ushort)Array.BinarySearch(occupied, _shellOfMode[mode]);
        }

        Modes = [.. occupied.Select(shell => modes[shell])];
        Q = [.. occupied.Select(shell => Math.Sqrt(squares[shell] / modes[shell]) * 2 * Math.PI / longest)];
    }

    /// <summary>Each shell's root-mean-square wave number, in radians per site.</summary>
    public ImmutableArray<double> Q { get; }

    public ImmutableArray<int> Modes { get; }

    /// <summary>The shell of a mode. Modes are numbered like the sites.</summary>
    public int this[int mode] => _shellOfMode[mode];

    public static Shells Of(Lattice lattice) => Known.GetValue(lattice, _ => new Shells(lattice));

    /// <summary>Each shell's mean of a value that is given for every mode.</summary>
    public double[] Average(ReadOnlySpan<double> byMode)
    {
        var means = new double[Q.Length];
        for (int mode = 0; mode < byMode.Length; mode++)
        {
            means[_shellOfMode[mode]] += byMode[mode];
        }

        for (int shell = 0; shell < means.Length; shell++)
        {
            means[shell] /= Modes[shell];
        }

        return means;
    }

    private static int Index(int steps)
    {
        int dropped = Math.Max(BitOperations.Log2((uint)steps) + 1 - SignificantBits, 0);
        return (dropped << SignificantBits - 1) + (steps >> dropped);
    }
}
