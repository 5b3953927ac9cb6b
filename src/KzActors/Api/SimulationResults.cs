using KzActors.Observables;

namespace KzActors;

/// <summary>
/// What a sweep measured: the contents of its result tables, typed. Null is a value that does not exist.
/// </summary>
public sealed class SimulationResults
{
    internal SimulationResults(SweepResults results)
    {
        var failures = results.Failed.ToDictionary(failed => failed.Point, failed => failed.Cause);
        Points =
            [.. results.Summary.Select(row => new PointSummary(results, row, failures.GetValueOrDefault(row.Point)))];
        Fits = [.. results.Fits.Select(fit => new FittedExponent(fit))];
    }

    /// <summary>One for each choice of the swept parameters. The last parameter varies fastest.</summary>
    public IReadOnlyList<PointSummary> Points { get; }

    /// <summary>The power laws that could be fitted.</summary>
    public IReadOnlyList<FittedExponent> Fits { get; }
}

/// <summary>A mean over replicas.</summary>
public sealed class ReplicaMean
{
    private ReplicaMean(Estimate estimate) => (Mean, StandardDeviation, StandardError) = estimate;

    /// <summary>The mean.</summary>
    public double Mean { get; }

    /// <summary>Of one replica about the mean. Null for a single replica.</summary>
    public double? StandardDeviation { get; }

    /// <summary>Of the mean. Null for a single replica.</summary>
    public double? StandardError { get; }

    internal static ReplicaMean? Of(Estimate? estimate) => estimate is { } known ? new(known) : null;
}

/// <summary>A power law of an observable against a swept parameter: a row of fits.csv.</summary>
public sealed class FittedExponent
{
    private readonly FitRow _row;

    internal FittedExponent(FitRow row) => _row = row;

    /// <summary><c>g_hat</c>, <c>rho</c>, <c>rho_raw</c>, <c>gamma</c> or <c>walls</c>.</summary>
    public string Observable => _row.Observable;

    /// <summary>The swept parameter.</summary>
    public string Parameter => _row.Parameter;

    /// <summary>The fitted exponent.</summary>
    public double Exponent => _row.Exponent;

    /// <summary>The lower end of its 95% interval.</summary>
    public double Low => _row.Low;

    /// <summary>The upper end of its 95% interval.</summary>
    public double High => _row.High;

    /// <summary>The places in <see cref="SimulationResults.Points"/> of the points that entered the fit.</summary>
    public IReadOnlyList<int> Points => _row.Points;
}
