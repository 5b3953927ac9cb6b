using System.Runtime.CompilerServices;

namespace KzActors.Theory;

/// <summary>The mean field at one time, and the covariance of the counts in each mode about it.</summary>
/// <param name="Covariances">A matrix for each node of <see cref="LatticeModes"/>.</param>
/// <param name="Spectrum">S at each node: the variance of φ in that mode.</param>
/// <param name="MeanSquare">⟨φ²⟩ at a site.</param>
/// <param name="InvalidRate">A rate that was negative or not a number on the way here.</param>
internal sealed record NoiseState(
    double Time, double[] Mean, double[] Covariances, double[] Spectrum, double Phi, double MeanSquare, string? InvalidRate);

/// <summary>
/// The linear-noise approximation (van Kampen), mode by mode: dC/dt = J C + C Jᵀ + B along the mean field's own path. Each
/// step is the implicit midpoint rule, which is stable however fast some reactions are and keeps C positive.
/// </summary>
internal sealed class LinearNoise(MeanField field, LatticeModes modes)
{
    private const double Tolerance = 2e-5;
    private const int MostSteps = 50_000;

    private readonly int n = field.Initial.Length;

    /// <summary>
    /// The state at the start and after each step, sized by comparing it with two halves. It ends short of
    /// <paramref name="end"/> only if it can no longer be followed.
    /// </summary>
    public IEnumerable<NoiseState> Path(double end)
    {
        var state = Measure(field.Point.Times.Start, field.Initial, new double[modes.Nodes.Length * n * n], null);
        yield return state;
        double step = field.Grid.Spacing;
        for (int attempt = 0; attempt < MostSteps && state.Time < end; attempt++)
        {
            int place = field.Grid.Ceiling(state.Time);
            step = Math.Min(step, 4 * (field.Grid[place] - field.Grid[place - 1]));
            double time = Math.Min(state.Time + step, end);
            var next = Advance(Advance(state, (state.Time + time) / 2), time);
            double error = Difference(Advance(state, time), next) / Tolerance;

            // No step is short enough for a rate that jumps, but a very short one does no harm.
            if (error <= 1 || step < 1e-9 * field.Grid.Spacing)
            {
                if (!double.IsFinite(error))
                {
                    yield break;
                }

                yield return state = next;
            }

            step *= double.IsNaN(error) ? 0.2 : Math.Clamp(0.85 / Math.Cbrt(error), 0.2, 3);
        }
    }

    /// <summary>One step.</summary>
    public NoiseState Advance(NoiseState from, double time)
    {
        double step = time - from.Time, middle = from.Time + step / 2;
        var start = field.Expand(from.Mean, middle);
        double[] half = SmallMatrix.SolveShifted(2 / step, start.Jacobian, start.Drift), centre = new double[n], mean = new double[n];
        for (int i = 0; i < n; i++)
        {
            (centre[i], mean[i]) = (from.Mean[i] + half[i], from.Mean[i] + 2 * half[i]);
        }

        return Measure(time, mean, Propagate(from.Covariances, field.Expand(centre, middle), step), from.InvalidRate ?? start.InvalidRate);
    }

    /// <summary>With M = (1 − hJ/2)⁻¹, the step C → Φ C Φᵀ + h M B Mᵀ, Φ = 2M − 1, is C + h M (J C + C Jᵀ + B) Mᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Propagate(double[] covariances, Expansion terms, double step)
    {
        int n = this.n, size = n * n;
        double[] next = new double[covariances.Length], jacobian = new double[size], work = new double[size];
        double[] inverse = new double[size], slope = new double[size];
        for (int node = 0, at = 0; node < modes.Nodes.Length; node++, at += size)
        {
            double k = modes.Nodes[node];
            for (int i = 0; i < size; i++)
            {
                jacobian[i] = terms.Jacobian[i] - k * terms.Coupling[i];
                work[i] = -step / 2 * jacobian[i];
            }

            for (int i = 0; i < n; i++)
            {
                work[i * n + i] += 1;
            }

            SmallMatrix.Invert(work, inverse, n);
            SmallMatrix.TimesTransposed(jacobian, covariances.AsSpan(at, size), work, n);
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                {
                    slope[i * n + j] = work[i * n + j] + work[j * n + i] + terms.Noise[i * n + j] + (i == j ? k * terms.HopNoise[i] : 0);
                }
            }

            SmallMatrix.TimesTransposed(inverse, slope, work, n);
            SmallMatrix.TimesTransposed(inverse, work, slope, n);
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                {
                    next[at + i * n + j] = covariances[at + i * n + j] + step / 2 * (slope[i * n + j] + slope[j * n + i]);
                }
            }
        }

        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private NoiseState Measure(double time, double[] mean, double[] covariances, string? invalidRate)
    {
        var terms = field.Expand(mean, time);
        var spectrum = new double[modes.Nodes.Length];
        double meanSquare = terms.Phi * terms.Phi;
        for (int node = 0, at = 0; node < spectrum.Length; node++)
        {
            foreach (double left in terms.PhiGradient)
            {
                foreach (double right in terms.PhiGradient)
                {
                    spectrum[node] += left * covariances[at++] * right;
                }
            }

            meanSquare += modes.Weights[node] * spectrum[node];
        }

        return new NoiseState(time, mean, covariances, spectrum, terms.Phi, meanSquare, invalidRate);
    }

    /// <summary>The largest relative difference in ⟨φ²⟩, or in a species' mean or variance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Difference(NoiseState a, NoiseState b)
    {
        // An order parameter that is undefined at the start, as at empty sites, must not stall the path.
        double worst = Math.Abs(a.MeanSquare - b.MeanSquare) / (Math.Abs(b.MeanSquare) + 1e-30);
        worst = double.IsNaN(worst) ? 0 : worst;
        for (int i = 0; i < n; i++)
        {
            double variance = 0, change = 0;
            for (int node = 0, at = i * n + i; node < modes.Nodes.Length; node++, at += n * n)
            {
                variance += modes.Weights[node] * b.Covariances[at];
                change += modes.Weights[node] * Math.Abs(a.Covariances[at] - b.Covariances[at]);
            }

            worst = Math.Max(worst, change / (Math.Abs(variance) + 1e-3));
            worst = Math.Max(worst, Math.Abs(a.Mean[i] - b.Mean[i]) / (Math.Abs(b.Mean[i]) + 1e-3));
        }

        return worst;
    }
}
