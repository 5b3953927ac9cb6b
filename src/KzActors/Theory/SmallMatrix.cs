using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace KzActors.Theory;

/// <summary>
/// Square matrices with a row a species, stored by rows. They are inverted some 10^5 times a point and are mostly 2 × 2,
/// where MathNet's allocation and start-up would cost far more than the arithmetic.
/// </summary>
internal static class SmallMatrix
{
    /// <summary>Gauss-Jordan elimination with partial pivoting, which destroys <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Invert(double[] a, double[] inverse, int n)
    {
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                inverse[i * n + j] = i == j ? 1 : 0;
            }
        }

        for (int column = 0; column < n; column++)
        {
            int pivot = column;
            for (int row = column + 1; row < n; row++)
            {
                pivot = Math.Abs(a[row * n + column]) > Math.Abs(a[pivot * n + column]) ? row : pivot;
            }

            double scale = 1 / a[pivot * n + column];
            for (int j = 0, from = pivot * n, to = column * n; j < n; j++)
            {
                (a[from + j], a[to + j]) = (a[to + j], a[from + j] * scale);
                (inverse[from + j], inverse[to + j]) = (inverse[to + j], inverse[from + j] * scale);
            }

            for (int row = 0; row < n; row++)
            {
                double factor = a[row * n + column];
                for (int j = 0; j < n && row != column; j++)
                {
                    a[row * n + j] -= factor * a[column * n + j];
                    inverse[row * n + j] -= factor * inverse[column * n + j];
                }
            }
        }
    }

    /// <summary>(shift − a)⁻¹ b.</summary>
    public static double[] SolveShifted(double shift, double[] a, double[] b)
    {
        int n = b.Length;
        double[] shifted = new double[n * n], inverse = new double[n * n];
        for (int i = 0; i < n * n; i++)
        {
            shifted[i] = (i % (n + 1) == 0 ? shift : 0) - a[i];
        }

        Invert(shifted, inverse, n);
        return Times(inverse, b, n);
    }

    /// <summary>A matrix of this many rows, times a vector.</summary>
    public static double[] Times(double[] a, double[] vector, int rows)
    {
        var product = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < vector.Length; j++)
            {
                product[i] += a[i * vector.Length + j] * vector[j];
            }
        }

        return product;
    }

    /// <summary>a bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void TimesTransposed(double[] a, ReadOnlySpan<double> b, double[] product, int n)
    {
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                double sum = 0;
                for (int k = 0; k < n; k++)
                {
                    sum += a[i * n + k] * b[j * n + k];
                }

                product[i * n + j] = sum;
            }
        }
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
