using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace KzActors.Tests.Stepping;

/// <summary>
/// Checks whose tolerances come from the sampling error. A correct result fails each about once in 10^5 seeds.
/// </summary>
internal static class Statistics
{
    private const double Sigmas = 4.5, Chance = 1e-5;

    /// <param name="bias">Relative error that an approximate method is allowed besides.</param>
    public static void HasMean(double expected, double[] values, double bias = 0)
    {
        double mean = values.Mean();
        double samplingError = Sigmas * values.StandardDeviation() / Math.Sqrt(values.Length);
        double allowed = samplingError + (bias + 1e-14) * Math.Abs(expected);
        Assert.True(Math.Abs(mean - expected) <= allowed, $"The mean is {mean}, not {expected} ± {allowed}.");
    }

    public static void HasMoments(double mean, double variance, double[] values, double bias = 0)
    {
        HasMean(mean, values, bias);
        double centre = values.Mean();
        double[] squares = [.. values.Select(x => (x - centre) * (x - centre) * values.Length / (values.Length - 1))];
        HasMean(variance, squares, 4 * bias);
    }

    /// <summary>Pearson's test. Outcomes expected fewer than ten times are pooled.</summary>
    public static double Significance<T>(IReadOnlyDictionary<T, double> probabilities, IReadOnlyCollection<T> outcomes)
        where T : notnull
    {
        var seen = outcomes.CountBy(outcome => outcome).ToDictionary();
        var bins = probabilities.Where(p => p.Value * outcomes.Count >= 10)
            .Select(p => (Expected: p.Value * outcomes.Count, Seen: (double)seen.GetValueOrDefault(p.Key))).ToList();
        double expectedElsewhere = Math.Max(outcomes.Count - bins.Sum(bin => bin.Expected), 0);
        bins.Add((expectedElsewhere, outcomes.Count - bins.Sum(bin => bin.Seen)));
        double chi2 = bins.Sum(bin => Math.Pow(bin.Seen - bin.Expected, 2) / Math.Max(bin.Expected, 5));
        return SpecialFunctions.GammaUpperRegularized(Math.Max(bins.Count - 1, 1) / 2.0, chi2 / 2);
    }

    public static void Follows<T>(IReadOnlyDictionary<T, double> probabilities, IReadOnlyCollection<T> outcomes)
        where T : notnull => Assert.InRange(Significance(probabilities, outcomes), Chance, 1);
}
