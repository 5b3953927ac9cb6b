using KzActors.Cli.Figures.Drawing;
using KzActors.Lattices;
using KzActors.Models;
using KzActors.Observables;
using KzActors.Theory;
using OxyPlot;
using OxyPlot.Annotations;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Figures;

/// <summary>What a map shows of each frame: the order parameter, or the count of a species.</summary>
internal sealed record MappedField(string Label, Func<Frame, double[]> Of)
{
    public static readonly MappedField OrderParameter = new($"order parameter {Phi}", frame => frame.Phi!);

    public static MappedField Species(Models.Model model, int species) =>
        new(Name(model.Species[species].Name), frame => frame.Counts[species]);
}

/// <summary>Patterns in space: the paper's figures 3 and 8, and the structure factor.</summary>
internal static class FieldPlots
{
    private static readonly string StructureLabel = $"structure factor {Lettering.Italic("S")}({Q})";

    /// <summary>The first kept replica's line of sites, against time or a rising control.</summary>
    /// <param name="from">Where the vertical axis starts, if not with the run.</param>
    public static Plot SpaceTime(
        SweepResults results, Point point, MappedField field, string? heading, double from = double.NegativeInfinity)
    {
        var ramp = point.Ramp() is { Rate: > 0 } rising ? rising : null;
        var (x, y) = (new Scale("site") { Whole = true }, new Scale(ramp is null ? $"time {T}" : $"control {G}"));
        var plot = new Plot(x, y) { Heading = heading, Height = 190 };
        if (results.Histories(point.Index) is not [{ Frames: [var first, .., var last] } history, ..])
        {
            return plot;
        }

        ramp ??= new Ramp(1, 0);
        int sites = history.Extents.Max();
        double start = ramp.TimeAt(from) < last.Time ? Math.Max(first.Time, ramp.TimeAt(from)) : first.Time;
        (x.From, x.To, y.From, y.To) = (-0.5, sites - 0.5, ramp.At(start), ramp.At(last.Time));

        // The last frame may come early, so each row of pixels takes the frame nearest to it in time.
        var rows = new double[Math.Clamp(4 * history.Frames.Count, 200, 600)][];
        for (int row = 0, frame = 0; row < rows.Length; row++)
        {
            double time = start + (row + 0.5) / rows.Length * (last.Time - start);
            while (frame + 1 < history.Frames.Count
                && history.Frames[frame].Time + history.Frames[frame + 1].Time < 2 * time)
            {
                frame++;
            }

            rows[row] = field.Of(history.Frames[frame]);
        }

        plot.Field(sites, rows.Length, (site, row) => rows[row][site], Shades(field.Label, rows.Distinct()));
        if (results.FreezeOutTime(point, history) is { } frozen)
        {
            plot.Rule(LineAnnotationType.Horizontal, ramp.At(frozen), OxyColors.White, LineStyle.Solid, 3.6)
                .Rule(LineAnnotationType.Horizontal, ramp.At(frozen), Palette.Black, LineStyle.Solid, 1.6);
        }

        return plot;
    }

    /// <summary>S(q) at freeze-out with its fitted Gaussian and the lattice theory's, for each of the points.</summary>
    public static Plot StructureFactors(SweepResults results, IReadOnlyList<Point> points)
    {
        var factors = points.Select(point => results.StructureFactor(point.Index)).ToList();
        double reach =
            factors.Max(factor => factor is null ? 0 : Math.Min(factor.Q[^1], 1.6 * factor.Fit?.Width ?? Math.PI));
        var plot = new Plot(
            new Scale($"wave number {Q}") { From = 0 },
            new Scale(StructureLabel) { From = 0 });
        foreach (var (index, factor) in factors.Index())
        {
            var colour = Palette.Ordered(index, points.Count);
            if (factor?.Fit is { } fit)
            {
                plot.Line(
                    Enumerable.Range(0, 121).Select(k => new Datum(reach * k / 120, fit.At(reach * k / 120))), colour);
            }

            var predicted = results.Prediction(points[index].Index, Prediction.Lattice)?.StructureFactor;
            plot.Line(factor is null ? [] : UpTo(predicted, reach), colour, null, LineStyle.Dash, 1.1);
            string? title = points.Count > 1 ? points[index].Describe() : null;
            plot.Markers(UpTo(factor, reach), colour, Palette.Shape(index), title, open: true, size: 2);
        }

        return plot;
    }

    /// <summary>
    /// Where nothing freezes out: S(q) of the kept replicas, averaged over the second half of the run.
    /// </summary>
    public static Plot LateStructureFactors(SweepResults results, IReadOnlyList<Point> points)
    {
        const int MostFrames = 64;
        var plot = new Plot(new Scale($"wave number {Q}") { From = 0 }, new Scale(StructureLabel, logarithmic: true));
        var box = new Lattice(results.Histories(points[0].Index)[0].Extents, Periodic: true);
        var (spectrum, q) = (new PowerSpectrum(box), Shells.Of(box).Q);
        foreach (var (index, point) in points.Index())
        {
            var spectra = results.Histories(point.Index).SelectMany(kept => kept.Frames.Skip(kept.Frames.Count / 2))
                .ToList().Spread(MostFrames).ConvertAll(frame => spectrum.Of(frame.Phi!));

            // The shell at q = 0 holds the mean of φ, which need not be small.
            var means = Enumerable.Range(1, q.Length - 1)
                .Select(k => new Datum(q[k], spectra.Average(each => each[k])));
            string? title = points.Count > 1 ? point.Describe() : null;
            plot.Line(means.ToList().Thinned(), Palette.Ordered(index, points.Count), title, thickness: 1.3);
        }

        return plot;
    }

    /// <summary>A field of both signs has zero in the middle of its colours.</summary>
    public static Scale Shades(string label, IEnumerable<double[]> fields)
    {
        var shades = new Scale(label) { Padding = 0 };
        double least = double.PositiveInfinity, greatest = double.NegativeInfinity;
        foreach (double[] field in fields)
        {
            foreach (double value in field)
            {
                least = value < least && double.IsFinite(value) ? value : least;
                greatest = value > greatest && double.IsFinite(value) ? value : greatest;
            }
        }

        bool signed = least < 0 && greatest > 0;
        shades.Include(signed ? Math.Min(least, -greatest) : least);
        shades.Include(signed ? Math.Max(-least, greatest) : greatest);
        return shades;
    }

    private static List<Datum> UpTo(StructureFactor? factor, double reach)
    {
        List<Datum> shells = [];
        for (int shell = 0; shell < factor?.Q.Length && factor.Q[shell] <= reach; shell++)
        {
            shells.Add(new Datum(factor.Q[shell], factor.S[shell]));
        }

        return shells.Spread(150);
    }
}
