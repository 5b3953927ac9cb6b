using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KzActors.Theory;

/// <summary>
/// A small square matrix for each of many Fourier modes. One entry of all of them lies in a row, so that the loops of
/// matrix algebra run once for all modes and the vectors are filled with modes.
/// </summary>
internal sealed class ModeMatrices
{
    private readonly int _n;
    private readonly int _length;
    private readonly double[] _values;

    public ModeMatrices(int n, int modes)
    {
        (_n, _length) = (n, Padded(modes));
        _values = new double[n * n * _length];
    }

    /// <summary>An entry in each mode, padded to whole vectors.</summary>
    public Span<double> this[int row, int column] => _values.AsSpan((row * _n + column) * _length, _length);

    public static int Padded(int modes) =>
        (modes + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    /// <summary>result = start + factor × a × b, mode by mode. The result may be one of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyAdd(
        Span<double> result, ReadOnlySpan<double> start, double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var results = MemoryMarshal.Cast<double, Vector<double>>(result);
        var starts = MemoryMarshal.Cast<double, Vector<double>>(start)[..results.Length];
        var lefts = MemoryMarshal.Cast<double, Vector<double>>(a)[..results.Length];
        var rights = MemoryMarshal.Cast<double, Vector<double>>(b)[..results.Length];
        for (int i = 0; i < results.Length; i++)
        {
            results[i] = starts[i] + factor * lefts[i] * rights[i];
        }
    }

    public void Clear() => Array.Clear(_values);

    public void Add(ModeMatrices other)
    {
        for (int i = 0; i < _values.Length; i++)
        {
            _values[i] += other._values[i];
        }
    }

    /// <summary>Adds factor × a b, or factor × a bᵀ.</summary>
    public void AddProduct(double factor, ModeMatrices a, ModeMatrices b, bool transposed = false)
    {
        for (int i = 0; i < _n; i++)
        {
            for (int j = 0; j < _n; j++)
            {
                var sum = this[i, j];
                for (int k = 0; k < _n; k++)
                {
                    MultiplyAdd(sum, sum, factor, a[i, k], transposed ? b[j, k] : b[k, j]);
                }
            }
        }
    }

    /// <summary>
    /// Gauss-Jordan elimination in place. It cannot pivot, since modes would disagree about where, so it is only for
    /// results that are checked.
    /// </summary>
    public void Invert()
    {
        Span<double> factors = stackalloc double[_length], zeros = stackalloc double[_length];
        for (int pivot = 0; pivot < _n; pivot++)
        {
            var diagonal = this[pivot, pivot];
            for (int mode = 0; mode < diagonal.Length; mode++)
            {
                diagonal[mode] = 1 / diagonal[mode];
            }

            for (int j = 0; j < _n; j++)
            {
                if (j != pivot)
                {
                    MultiplyAdd(this[pivot, j], zeros, 1, this[pivot, j], diagonal);
                }
            }

            for (int row = 0; row < _n; row++)
            {
                this[row, pivot].CopyTo(factors);
                for (int j = 0; j < _n && row != pivot; j++)
                {
                    MultiplyAdd(this[row, j], j == pivot ? zeros : this[row, j], -1, factors, this[pivot, j]);
                }
            }
        }
    }
}
