namespace KzActors.Observables;

/// <summary>A mean over replicas. One replica has no standard deviation and no standard error.</summary>
internal readonly record struct Estimate(double Mean, double? Sd, double? Se);

/// <summary>One point. Null is a value that does not exist.</summary>
/// <param name="Swept">The point's value of each swept parameter.</param>
internal sealed record SummaryRow(int Point, ImmutableArray<double> Swept)
{
    /// <summary>How many replicas have finished. Null for a failed point.</summary>
    public int? Replicas { get; init; }

    /// <summary>How many of them froze out. Null for a failed point.</summary>
    public int? Frozen { get; init; }

    public Estimate? GHat { get; init; }

    public Estimate? Rho { get; init; }

    public Estimate? RhoRaw { get; init; }

    /// <summary>At each replica's last sample.</summary>
    public Estimate? Walls { get; init; }

    public double? Gamma { get; init; }

    public double? GammaSe { get; init; }
}

/// <summary>Whether a replica froze out, and if not, why. The numbers are stored.</summary>
internal enum FreezeOutcome
{
    /// <summary>The model has no order parameter, no control or no ordered phase within the run.</summary>
    Undefined = 0,
    Frozen = 1,

    /// <summary>The mean of φ² never fell below δφ*²: the noise is too strong, or the run too short.</summary>
    NeverBelow = 2,

    /// <summary>It fell below, and had not come back when the run ended.</summary>
    NeverBack = 3,
}

/// <param name="EndTime">Of the replica's last sample, where <paramref name="Walls"/> are counted.</param>
internal sealed record ReplicaRow(int Replica, FreezeOutcome Outcome, double EndTime, double? Walls, double? Phi2)
{
    public double? FreezeOutTime { get; init; }

    /// <summary>How far the control had gone past g_b at freeze-out.</summary>
    public double? GHat { get; init; }

    public double? Rho { get; init; }

    public double? RhoRaw { get; init; }
}

/// <param name="Quantities">The site mean of each species, then of each output.</param>
internal sealed record TimeSeriesRow(
    double Time, Estimate? Phi2, Estimate? Walls, ImmutableArray<Estimate?> Quantities);

/// <summary>observable = <paramref name="Prefactor"/> × parameter ^ <paramref name="Exponent"/>.</summary>
/// <param name="Observable">g_hat, rho, rho_raw, gamma or walls.</param>
/// <param name="Axis">The fitted parameter's place in <c>Sweep.Axes</c>. The others are held fixed.</param>
/// <param name="Low">With <paramref name="High"/>, the exponent's 95% interval.</param>
/// <param name="Points">The points that entered the fit.</param>
internal sealed record FitRow(
    string Observable, int Axis, string Parameter, double Exponent, double Low, double High, double Prefactor,
    ImmutableArray<int> Points);

/// <summary>One replica in space and time.</summary>
/// <param name="Extents">Of the stored corner of the lattice, which is all of it unless it is very large.</param>
/// <param name="Frames">Evenly thinned samples in order, with the first and the last among them.</param>
internal sealed record History(int Replica, ImmutableArray<int> Extents, IReadOnlyList<Frame> Frames);

/// <summary>Fields are indexed by site, x varying fastest.</summary>
/// <param name="Counts">One field for each species.</param>
/// <param name="Phi">NaN where it is undefined.</param>
internal sealed record Frame(double Time, double[][] Counts, double[]? Phi);

/// <summary>φ at the first sample past a replica's freeze-out, x varying fastest.</summary>
/// <param name="Extents">Of the stored corner of the lattice, which is all of it unless it is very large.</param>
internal sealed record FreezeOutField(int Replica, double Time, ImmutableArray<int> Extents, double[] Phi);

/// <summary>S(q), the mean of |FFT φ|² / sites at freeze-out, in shells of equal |q|.</summary>
/// <param name="Modes">How many Fourier modes each shell holds.</param>
/// <param name="Fit">Null where S has no peak at q = 0 that the lattice resolves.</param>
internal sealed record StructureFactor(
    ImmutableArray<double> Q, ImmutableArray<double> S, ImmutableArray<int> Modes, Gaussian? Fit)
{
    /// <summary>The standard error of the fit's width, where it was measured from more than one replica.</summary>
    public double? WidthError { get; init; }
}

/// <param name="Width">The full width at half maximum, Γ.</param>
internal readonly record struct Gaussian(double Height, double Width)
{
    /// <summary>Γ over the density of zeros of a Gaussian field with this spectrum: 2π√(2 ln 2).</summary>
    public const double WidthPerDensity = 7.397885353995216;

    public double At(double q) => Height * Math.Pow(2, -4 * q * q / (Width * Width));
}

internal sealed record FailedPoint(int Point, string Cause);
