using KzActors.Cli.Figures.Drawing;
using KzActors.Models;
using KzActors.Observables;
using KzActors.Theory;
using OxyPlot;
using OxyPlot.Annotations;

namespace KzActors.Cli.Figures;

/// <summary>The mean-field flow of two species at a fixed control: the paper's figure 4.</summary>
/// <param name="Unit">The count that is drawn as 1.</param>
/// <param name="Reach">The end of both axes, in that unit.</param>
internal sealed record PhasePortrait(MeanField? Field, string XLabel, string YLabel, double Unit, double Reach)
{
    public const string Caption =
        "The mean field before the bifurcation (a) and after it (b). Arrows give the direction of the flow and colour "
        + "its speed. Filled circles are stable fixed points, and an open circle is unstable.";

    private const int Pixels = 160, Arrows = 13;

    /// <summary>The axes start just below zero, so that a fixed point on an edge shows whole.</summary>
    private double Start => -0.03 * Reach;

    /// <summary>Null unless the run takes two species, with no conserved total, through a bifurcation.</summary>
    public static Plot[]? AroundBifurcation(SweepResults results, Point point)
    {
        if (point.Model.Species is not [var x, var y] || ConservesATotal(point.Model) || point.Ramp() is not { } ramp
            || results.Prediction(point.Index, Prediction.Lattice) is not { GB: { } gB, GHat: { } gHat }
            || MeanField.Of(point).Value is not { } field)
        {
            return null;
        }

        double before = (ramp.At(point.Times.Start) + gB) / 2, after = gB + Math.Sign(ramp.Rate) * Math.Abs(gHat);
        double largest = field.FixedPoints(ramp.TimeAt(before)).Concat(field.FixedPoints(ramp.TimeAt(after)))
            .Select(fixedPoint => fixedPoint.State.Max()).Append(1).Max();
        var portrait = new PhasePortrait(field, Symbols.Name(x.Name), Symbols.Name(y.Name), 1, 1.25 * largest);
        return [portrait.At(before, "a"), portrait.At(after, "b")];
    }

    public Plot At(double g, string panel)
    {
        Scale Axis(string label) => new(label) { From = Start, To = Reach };
        var plot = new Plot(Axis(XLabel), Axis(YLabel))
        {
            Heading = $"({panel}) {Symbols.G} = {Numerals.Short(g, 3)}",
            Height = null,
        };
        if (Field?.TimeAt(g) is not { } time)
        {
            return plot;
        }

        var speeds = new double[Pixels, Pixels];
        var shades = new Scale("speed of the flow") { From = 0, Padding = 0 };
        for (int pixel = 0; pixel < Pixels * Pixels; pixel++)
        {
            var (row, column) = Math.DivRem(pixel, Pixels);
            speeds[column, row] = Flow(Along(column, Pixels), Along(row, Pixels), time).Length;
            shades.Include(speeds[column, row]);
        }

        plot.Field(Pixels, Pixels, (column, row) => speeds[column, row], shades);
        for (int arrow = 0; arrow < Arrows * Arrows; arrow++)
        {
            var at = new DataPoint(Along(arrow % Arrows, Arrows), Along(arrow / Arrows, Arrows));
            var flow = Flow(at.X, at.Y, time);
            if (flow.Length > 0 && double.IsFinite(flow.Length))
            {
                plot.Add(Arrow(at, flow * (0.33 * Reach / Arrows / flow.Length), shades.FractionOf(flow.Length)));
            }
        }

        var points = Field.FixedPoints(time);
        IEnumerable<Datum> Where(bool stable) => points.Where(point => point.Stable == stable)
            .Select(point => new Datum(point.State[0] / Unit, point.State[1] / Unit));
        return plot.Markers(Where(true), OxyColors.White, MarkerType.Circle, size: 6.8)
            .Markers(Where(true), Palette.Vermilion, MarkerType.Circle, "stable fixed point", size: 5.5)
            .Markers(Where(false), Palette.Vermilion, MarkerType.Circle, "unstable fixed point", open: true, size: 5.5);
    }

    /// <summary>Then every reaction moves the state along one line, and there is no plane to draw.</summary>
    private static bool ConservesATotal(Models.Model model)
    {
        static long By(Reaction reaction, int species) => reaction.Changes.Sum(c => c.Species == species ? c.By : 0);
        return model.Reactions.All(a => model.Reactions.All(b => By(a, 0) * By(b, 1) == By(a, 1) * By(b, 0)));
    }

    private static ArrowAnnotation Arrow(DataPoint middle, DataVector half, double shade) => new()
    {
        StartPoint = middle - half,
        EndPoint = middle + half,
        Color = shade < 0.65 ? OxyColors.White : Palette.Black,
        StrokeThickness = 0.9,
        HeadLength = 5.5,
        HeadWidth = 2.2,
        Layer = AnnotationLayer.BelowSeries,
    };

    private double Along(int cell, int cells) => Start + (cell + 0.5) / cells * (Reach - Start);

    private DataVector Flow(double x, double y, double time)
    {
        double[] flow = Field!.Flow([Math.Max(0, x) * Unit, Math.Max(0, y) * Unit], time);
        return new DataVector(flow[0] / Unit, flow[1] / Unit);
    }
}
