namespace KzActors.Theory;

/// <summary>The mean field at one time, and the covariance of the counts in each mode about it.</summary>
/// <param name="Covariances">A matrix for each node of <see cref="LatticeModes"/>.</param>
/// <param name="Spectrum">S at each node: the variance of φ in that mode.</param>
/// <param name="MeanSquare">⟨φ²⟩ at a site.</param>
/// <param name="InvalidRate">A rate that was negative or not a number on the way here.</param>
internal sealed record NoiseState(
    double Time, double[] Mean, ModeMatrices Covariances, double[] Spectrum, double Phi, double MeanSquare,
    string? InvalidRate);

/// <summary>
/// The linear-noise approximation (van Kampen), mode by mode: dC/dt = J C + C Jᵀ + B along the mean field's own path.
/// Each step is the implicit midpoint rule, which is stable however fast some reactions are.
/// </summary>
internal sealed class LinearNoise
{
    private const double Tolerance = 2e-5;
    private const int MostSteps = 20_000;

    private readonly MeanField _field;
    private readonly double[] _weights;
    private readonly int _n;
    private readonly double[] _k;
    private readonly double _largestK;
    private readonly double[] _ones;
    private readonly ModeMatrices _jacobian;
    private readonly ModeMatrices _inverse;
    private readonly ModeMatrices _slope;
    private readonly ModeMatrices _work;

    public LinearNoise(MeanField field, LatticeModes modes)
    {
        (_field, _weights, _n) = (field, modes.Weights, field.Initial.Length);
        _k = new double[ModeMatrices.Padded(_weights.Length)];
        modes.Nodes.CopyTo(_k, 0);
        _largestK = modes.Nodes[^1];
        _ones = new double[_k.Length];
        Array.Fill(_ones, 1);
        (_jacobian, _inverse, _slope, _work) = (Zero(), Zero(), Zero(), Zero());
    }

    /// <summary>
    /// The state at the start and after each step, sized by comparing it with two halves. It ends short of
    /// <paramref name="end"/> only if it can no longer be followed.
    /// </summary>
    public IEnumerable<NoiseState> Path(double end)
    {
        var state = Measure(_field.Point.Times.Start, _field.Initial, Zero(), null);
        yield return state;
        double step = _field.Grid.Spacing;
        for (int attempt = 0; attempt < MostSteps && state.Time < end; attempt++)
        {
            int place = _field.Grid.Ceiling(state.Time);
            step = Math.Min(step, 4 * (_field.Grid[place] - _field.Grid[place - 1]));
            double time = Math.Min(state.Time + step, end);
            var next = Advance(Advance(state, (state.Time + time) / 2), time);
            double error = Difference(Advance(state, time), next) / Tolerance;

            // No step is short enough for a rate that jumps, but a very short one does no harm.
            if (error <= 1 || step < 1e-9 * _field.Grid.Spacing)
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
        var start = _field.Expand(from.Mean, middle);
        double[] half = SmallMatrix.SolveShifted(2 / step, start.Jacobian, start.Drift);
        double[] centre = new double[_n], mean = new double[_n];
        for (int i = 0; i < _n; i++)
        {
            (centre[i], mean[i]) = (from.Mean[i] + half[i], from.Mean[i] + 2 * half[i]);
        }

        var covariances = Propagate(from.Covariances, _field.Expand(centre, middle), step);
        return Measure(time, mean, covariances, from.InvalidRate ?? start.InvalidRate);
    }

    private ModeMatrices Zero() => new(_n, _k.Length);

    /// <summary>
    /// The midpoint rule's change Δ solves Δ/h − (JΔ + ΔJᵀ)/2 = J C + C Jᵀ + B. Smith's series for it is Σ Φᵏ X Φᵏᵀ,
    /// with M = (p + 1/h − J)⁻¹, Φ = 2pM − 1 and X = 4p M (J C + C Jᵀ + B) Mᵀ, for any p. It converges fastest
    /// if p is the geometric mean of the slowest and the fastest rate of 1/h − J.
    /// </summary>
    private ModeMatrices Propagate(ModeMatrices covariances, Expansion terms, double step)
    {
        double spread = Math.Sqrt(1 + Math.Min(step * terms.FastestRate(_largestK), 1e15)), p = spread / step;
        for (int i = 0, at = 0; i < _n; i++)
        {
            for (int j = 0; j < _n; j++, at++)
            {
                Set(_jacobian[i, j], terms.Jacobian[at], -terms.Coupling[at], _k);
                Set(_inverse[i, j], i == j ? p + 1 / step : 0, -1, _jacobian[i, j]);
                Set(_slope[i, j], terms.Noise[at], i == j ? terms.HopNoise[i] : 0, _k);
            }
        }

        _inverse.Invert();
        _slope.AddProduct(1, _jacobian, covariances);
        _slope.AddProduct(1, covariances, _jacobian, transposed: true);
        var change = Zero();
        AddSandwich(change, 4 * p, _inverse, _slope);
        SumSeries(change, p, (spread - 1) / (spread + 1));
        change.Add(covariances);
        return change;
    }

    /// <summary>Turns the first term into the whole sum. Each squaring of Φ doubles the number of terms.</summary>
    /// <param name="radius">About the size of Φ's largest eigenvalue.</param>
    private void SumSeries(ModeMatrices sum, double p, double radius)
    {
        var (power, square) = (_jacobian, _slope);
        for (int i = 0; i < _n; i++)
        {
            for (int j = 0; j < _n; j++)
            {
                Set(power[i, j], i == j ? -1 : 0, 2 * p, _inverse[i, j]);
            }
        }

        for (double missing = radius * radius; missing > Tolerance; (power, square) = (square, power))
        {
            AddSandwich(sum, 1, power, sum);
            if ((missing *= missing) > Tolerance)
            {
                square.Clear();
                square.AddProduct(1, power, power);
            }
        }
    }

    /// <summary>sum += factor × outer inner outerᵀ.</summary>
    private void AddSandwich(ModeMatrices sum, double factor, ModeMatrices outer, ModeMatrices inner)
    {
        _work.Clear();
        _work.AddProduct(1, outer, inner);
        sum.AddProduct(factor, _work, outer, transposed: true);
    }

    /// <summary>entry = constant + factor × x.</summary>
    private void Set(Span<double> entry, double constant, double factor, ReadOnlySpan<double> x)
    {
        entry.Fill(constant);
        ModeMatrices.MultiplyAdd(entry, entry, factor, x, _ones);
    }

    private NoiseState Measure(double time, double[] mean, ModeMatrices covariances, string? invalidRate)
    {
        var terms = _field.Expand(mean, time);
        var spectrum = new double[_k.Length];
        for (int i = 0; i < _n; i++)
        {
            for (int j = 0; j < _n; j++)
            {
                double factor = terms.PhiGradient[i] * terms.PhiGradient[j];
                ModeMatrices.MultiplyAdd(spectrum, spectrum, factor, covariances[i, j], _ones);
            }
        }

        double meanSquare = terms.Phi * terms.Phi + SmallMatrix.Dot(_weights, spectrum);
        return new NoiseState(time, mean, covariances, spectrum, terms.Phi, meanSquare, invalidRate);
    }

    /// <summary>The largest relative difference in ⟨φ²⟩, or in a species' mean or variance.</summary>
    private double Difference(NoiseState a, NoiseState b)
    {
        // An order parameter that is undefined at the start, as at empty sites, must not stall the path.
        double worst = Math.Abs(a.MeanSquare - b.MeanSquare) / (Math.Abs(b.MeanSquare) + 1e-30);
        worst = double.IsNaN(worst) ? 0 : worst;
        for (int i = 0; i < _n; i++)
        {
            ReadOnlySpan<double> first = a.Covariances[i, i], second = b.Covariances[i, i];
            double variance = 0, change = 0;
            for (int node = 0; node < _weights.Length; node++)
            {
                variance += _weights[node] * second[node];
                change += _weights[node] * Math.Abs(first[node] - second[node]);
            }

            worst = Math.Max(worst, change / (Math.Abs(variance) + 1e-3));
            worst = Math.Max(worst, Math.Abs(a.Mean[i] - b.Mean[i]) / (Math.Abs(b.Mean[i]) + 1e-3));
        }

        return worst;
    }
}
