using KzActors.Cli.Figures.Drawing;
using KzActors.Observables;
using KzActors.Theory;
using OxyPlot;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Figures;

/// <summary>Observables against a swept parameter: the paper's figures 1, 2, 6 and 9.</summary>
internal static class TrendPlots
{
    /// <summary>The defect density and the rescaled width, against both theories, with ĝ in an inset.</summary>
    public static Plot Defects(Curve curve, bool withRawCount, string? meaning = null)
    {
        var rho = curve.Measured(row => row.Rho);
        var x = curve.Scale(meaning);
        bool logarithmic = x.Logarithmic && !rho.Any(datum => datum.Y <= 0);
        var widths = curve.Measured(row => row.Gamma is { } gamma
            ? new Estimate(gamma / Gaussian.WidthPerDensity, row.GammaSe / Gaussian.WidthPerDensity, null)
            : null);
        var plot = new Plot(x, new Scale($"defect density {Rho}", logarithmic))
        {
            Height = 320,
            Inset = new Plot(curve.Scale(), new Scale(GHat, logarithmic))
                .Line(curve.Predicted(Prediction.Paper, theory => theory.GHat), Palette.Black, thickness: 1.1)
                .Line(
                    curve.Predicted(Prediction.Lattice, theory => theory.GHat), Palette.Blue, null, LineStyle.Dash, 1.1)
                .Markers(curve.Measured(row => row.GHat), Palette.Blue, MarkerType.Diamond, size: 2.4),
        };

        // Unlike the paper's, the lattice theory tells the count from the width, so each line has its symbols' colour.
        plot.Line(
            curve.Predicted(Prediction.Paper, theory => theory.Rho), Palette.Black, "paper's theory", thickness: 1.3)
            .Line(
                curve.Predicted(Prediction.Lattice, theory => theory.Gamma / Gaussian.WidthPerDensity),
                Palette.Vermilion,
                $"lattice theory, {Gamma}", LineStyle.Dash, 1.1);
        if (withRawCount)
        {
            var predicted = curve.Predicted(Prediction.Lattice, theory => theory.Rho);
            plot.Line(predicted, Palette.Green, "lattice theory, raw count", LineStyle.Dot, 1.4)
                .Markers(curve.Measured(row => row.RhoRaw), Palette.Green, MarkerType.Circle, "raw count", open: true);
        }

        plot.Markers(widths, Palette.Vermilion, MarkerType.Square, $"{Gamma} / (2π√(2 ln 2))", open: true, size: 4.4)
            .Markers(rho, Palette.Blue, MarkerType.Triangle, "count with threshold", size: 3.3);

        // What is drawn last, on top, is named first.
        plot.Key.Reverse();
        return plot;
    }

    public static string DefectsCaption(Curve curve, bool withRawCount) =>
        $"Sign changes of {Phi} per bond at freeze-out, counted with the threshold (triangles)"
        + (withRawCount ? " and without it (circles)" : "")
        + $", and the width {Gamma} of the structure factor, rescaled to a density (squares). "
        + $"Inset: the delay {GHat} = {GFrozen} − {GB}. "
        + (curve.Predicted(Prediction.Paper, theory => theory.GHat).Any(datum => datum.Y > 0)
            ? "Solid lines are the paper's formulas, and broken ones the lattice theory. "
            : "Lines are the lattice theory. ")
        + (curve.Results.Sweep.Replicas > 1
            ? $"Bars are standard deviations over the replicas that froze out; for {Gamma}, its jackknife error."
            : "One replica has no error bars.");

    /// <summary>Walls at the end of the run, with their fitted power law.</summary>
    /// <param name="reported">An exponent to draw beside the fit, through the fit's middle.</param>
    public static Plot Walls(Curve curve, string? meaning = null, double? reported = null)
    {
        var walls = curve.Measured(row => row.Walls);
        var x = curve.Scale(meaning);
        var plot = new Plot(x, new Scale("walls at the end", x.Logarithmic && !walls.Any(datum => datum.Y <= 0)))
        {
            Height = 280,
        };
        if (curve.Fit("walls") is { } fit)
        {
            double[] fitted = [.. curve.Rows.Where(row => fit.Points.Contains(row.Point)).Select(curve.X)];
            double middle = Math.Sqrt(fitted[0] * fitted[^1]), height = fit.Prefactor * Math.Pow(middle, fit.Exponent);
            IEnumerable<Datum> Law(double exponent) => Enumerable.Range(0, 41)
                .Select(step => fitted[0] * Math.Pow(fitted[^1] / fitted[0], step / 40.0))
                .Select(at => new Datum(at, height * Math.Pow(at / middle, exponent)));
            string interval = $"{Numerals.Fixed(fit.Low, 3)} to {Numerals.Fixed(fit.High, 3)}";
            string legend = $"fit: exponent {Numerals.Fixed(fit.Exponent, 3)} ({interval})";
            plot.Line(Law(fit.Exponent), Palette.Black, legend);
            if (reported is { } exponent)
            {
                plot.Line(Law(exponent), Palette.Vermilion, $"the paper's exponent, {exponent}", LineStyle.Dash);
            }
        }

        return plot.Markers(walls, Palette.Blue, MarkerType.Circle, "simulation");
    }

    /// <summary>
    /// One observable, in a colour for each curve. Lines are the lattice theory, if one is asked for.
    /// </summary>
    public static Plot Family(
        IReadOnlyList<Curve> curves, string label, Func<SummaryRow, Estimate?> observable,
        Func<Prediction, double?>? predicted = null)
    {
        Datum[][] measured = [.. curves.Select(curve => curve.Measured(observable))];
        var x = curves[0].Scale();
        bool positive = !measured.Any(data => data.Any(datum => datum.Y <= 0));
        var plot = new Plot(x, new Scale(label, x.Logarithmic && positive));
        foreach (var (index, curve) in curves.Index())
        {
            var colour = Palette.Ordered(index, curves.Count);
            var line = predicted is null ? measured[index] : curve.Predicted(Prediction.Lattice, predicted);
            plot.Line(
                line, colour, null, predicted is null ? LineStyle.Solid : LineStyle.Dash, predicted is null ? 0.7 : 1.5)
                .Markers(
                    measured[index], colour, Palette.Shape(index), curve.Label == "" ? null : curve.Label,
                    size: curve.Rows.Length > 30 ? 1.5 : 3.2);
        }

        return plot;
    }
}
