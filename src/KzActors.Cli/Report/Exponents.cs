using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Models;
using KzActors.Observables;
using KzActors.Theory;
using MathNet.Numerics;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Report;

/// <summary>The fitted power laws, beside the Kibble-Zurek exponents.</summary>
internal static class Exponents
{
    public static void Write(Page page, SweepResults results)
    {
        var sweep = results.Sweep;
        if (results.Fits.Count == 0)
        {
            page.Paragraph("No power law could be fitted: that takes several points, with positive values and errors.");
            return;
        }

        string[] held = sweep.Axes.Length > 1 ? ["at"] : [];
        string[] theories = Array.FindAll(
            [Prediction.Paper, Prediction.Lattice],
            theory => results.Fits.Any(fit => Slope(results, fit, theory) is not null));
        page.Table(
            [
                "observable", "against", .. held, "exponent", "95% interval",
                .. theories.Select(TheoryComparison.NameOf),
                "Kibble-Zurek", "within the interval",
            ],
            results.Fits.Select(IReadOnlyList<Cell> (fit) =>
            {
                double? expected = KibbleZurek(results, fit);
                var swept = results.Summary[fit.Points[0]].Swept;
                return
                [
                    Of(fit.Observable), Name(fit.Parameter),
                    .. held.Select(_ => sweep.Describe(swept, except: fit.Axis)),
                    Numerals.Fixed(fit.Exponent, 3), Interval(fit),
                    .. theories.Select(
                        theory => Slope(results, fit, theory) is { } slope ? Numerals.Fixed(slope, 3) : Numerals.None),
                    Numerals.Short(expected, 3),
                    expected is null
                        ? Numerals.None
                        : fit.Low <= expected && expected <= fit.High ? "yes" : new Cell("no", true),
                ];
            }),
            "fits.csv");
        page.Note("Kibble and Zurek's argument, with mean-field exponents, makes the delay grow as "
            + "the quench rate to the power 1/2, and the density of walls as its power 1/4. "
            + "A parameter that does not set the rate has no such exponent."
            + (theories is []
                ? ""
                : " The argument omits logarithmic corrections, which a theory's slope here includes.")
            + (sweep.PointAt(0).Ramp() is null ? " This model has no linear quench, so 1/4 is only a yardstick." : ""));
    }

    public static string Interval(FitRow fit) => $"{Numerals.Fixed(fit.Low, 3)} to {Numerals.Fixed(fit.High, 3)}";

    /// <summary>Null unless the rate of the quench is a power of the fitted parameter.</summary>
    public static double? KibbleZurek(SweepResults results, FitRow fit)
    {
        // Without a changing control, as in a growing population, the length of the run sets the rate.
        static double Rate(Point point) => point.Ramp() is { } ramp ? Math.Abs(ramp.Rate)
            : point.Model.Control?.Reads<Expressions.Time>() == true ? double.NaN
            : 1 / (point.Times.End - point.Times.Start);

        var points = fit.Points.Spread(3).ConvertAll(results.Sweep.PointAt);
        var powers = points[1..].ConvertAll(point =>
            Math.Log(Rate(point) / Rate(points[0])) / Math.Log(point.Swept[fit.Axis] / points[0].Swept[fit.Axis]));
        return Math.Abs(powers[0]) > 1e-6 && Math.Abs(powers[^1] - powers[0]) < 1e-6
            ? Math.Round(powers[0], 6) * (fit.Observable == "g_hat" ? 0.5 : 0.25)
            : null;
    }

    /// <summary>The exponent that a theory's values would give at the same points.</summary>
    public static double? Slope(SweepResults results, FitRow fit, string theory)
    {
        double Logarithm(int point) => Math.Log(results.Prediction(point, theory) switch
        {
            { GHat: { } gHat } when fit.Observable == "g_hat" => gHat,
            { Rho: { } rho } when fit.Observable == (theory == Prediction.Paper ? "rho" : "rho_raw") => rho,
            { Gamma: { } gamma } when fit.Observable == "gamma" => gamma,
            _ => double.NaN,
        });
        double[] x = [.. fit.Points.Select(point => Math.Log(results.Summary[point].Swept[fit.Axis]))];
        return Fit.Line(x, [.. fit.Points.Select(Logarithm)]).B is var slope && double.IsFinite(slope) ? slope : null;
    }
}
