using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace KzActors.Theory;

/// <summary>
/// Square matrices with a row a species, stored by rows. They are solved thousands of times a point and are mostly
/// 2 × 2, where MathNet's allocation and start-up would cost far more than the arithmetic.
/// </summary>
internal static class SmallMatrix
{
    /// <summary>(shift − a)⁻¹ b, by Gaussian elimination with partial pivoting.</summary>
    public static double[] SolveShifted(double shift, double[] a, double[] b)
    {
        int n = b.Length;
        double[] m = new double[n * n], x = [.. b];
        for (int i = 0; i < m.Length; i++)
        {
            m[i] = (i % (n + 1) == 0 ? shift : 0) - a[i];
        }

        for (int column = 0; column < n; column++)
        {
            int pivot = column;
            for (int row = column + 1; row < n; row++)
            {
                pivot = Math.Abs(m[row * n + column]) > Math.Abs(m[pivot * n + column]) ? row : pivot;
            }

            (x[pivot], x[column]) = (x[column], x[pivot]);
            for (int j = column; j < n; j++)
            {
                (m[pivot * n + j], m[column * n + j]) = (m[column * n + j], m[pivot * n + j]);
            }

            for (int row = column + 1; row < n; row++)
            {
                double factor = m[row * n + column] / m[column * n + column];
                x[row] -= factor * x[column];
                for (int j = column; j < n; j++)
                {
                    m[row * n + j] -= factor * m[column * n + j];
                }
            }
        }

        for (int row = n - 1; row >= 0; row--)
        {
            x[row] = (x[row] - Dot(x.AsSpan(row + 1), m.AsSpan(row * n + row + 1))) / m[row * n + row];
        }

        return x;
    }

    /// <summary>A matrix of this many rows, times a vector.</summary>
    public static double[] Times(double[] a, ReadOnlySpan<double> vector, int rows)
    {
        var product = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            product[i] = Dot(vector, a.AsSpan(i * vector.Length));
        }

        return product;
    }

    /// <summary>Over the length of the first.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>The largest real part of an eigenvalue.</summary>
    public static double LargestGrowth(double[] a, int n)
    {
        if (n != 2)
        {
            return n == 0 ? 0 : n == 1 ? a[0] : ByDecomposition(a, n);
        }

        double half = (a[0] - a[3]) / 2;
        return (a[0] + a[3]) / 2 + Math.Sqrt(Math.Max(half * half + a[1] * a[2], 0));
    }

    public static double LargestMagnitude(double[] vector)
    {
        double largest = 0;
        foreach (double x in vector)
        {
            largest = Math.Max(largest, Math.Abs(x));
        }

        return largest;
    }

    // Not inlined, so that MathNet's matrices are loaded only for models that need them.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double ByDecomposition(double[] a, int n)
    {
        try
        {
            return a.All(double.IsFinite)
                ? new DenseMatrix(n, n, a).Evd(Symmetricity.Asymmetric).EigenValues.Max(value => value.Real)
                : double.NaN;
        }
        catch (MathNet.Numerics.NonConvergenceException)
        {
            return double.NaN;
        }
    }
}
