namespace KzActors.Theory;

/// <summary>
/// The system-size expansion about a uniform state, in counts. A Fourier mode on which the lattice Laplacian is −k has
/// the Jacobian <c>Jacobian − k Coupling</c> and the noise covariance <c>Noise + k HopNoise</c>. Matrices are stored by
/// rows.
/// </summary>
internal sealed class Expansion(int species)
{
    public double[] Drift { get; } = new double[species];

    /// <summary>The drift with every term counted as positive: the scale of its rounding error.</summary>
    public double[] Turnover { get; } = new double[species];

    public double[] Jacobian { get; } = new double[species * species];

    /// <summary>The same scale for the Jacobian.</summary>
    public double Speed { get; set; }

    public double[] Coupling { get; } = new double[species * species];

    public double[] Noise { get; } = new double[species * species];

    /// <summary>
    /// A diagonal. Hops take from one site what they give to the next, so their noise vanishes at k = 0.
    /// </summary>
    public double[] HopNoise { get; } = new double[species];

    public double Phi { get; set; }

    public double[] PhiGradient { get; } = new double[species];

    /// <summary>A reaction or hop whose rate is negative or not a number here, if there is one.</summary>
    public string? InvalidRate { get; set; }

    /// <summary>A bound on the Jacobian's eigenvalues in every mode up to this k.</summary>
    public double FastestRate(double k)
    {
        double fastest = 0;
        for (int i = 0, at = 0; i < Drift.Length; i++)
        {
            double row = 0;
            for (int j = 0; j < Drift.Length; j++, at++)
            {
                row += Math.Abs(Jacobian[at]) + k * Math.Abs(Coupling[at]);
            }

            fastest = Math.Max(fastest, row);
        }

        return fastest;
    }
}
