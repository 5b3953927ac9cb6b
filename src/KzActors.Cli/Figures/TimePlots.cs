using KzActors.Cli.Figures.Drawing;
using KzActors.Models;
using KzActors.Observables;
using KzActors.Theory;
using OxyPlot;
using OxyPlot.Annotations;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Figures;

/// <summary>A curve of a plot against time: a mean over replicas, or the path of one site.</summary>
internal sealed record Trace(string? Title, OxyColor Colour, List<Datum> Data)
{
    public static Trace OfMeans(
        string? title, OxyColor colour, IReadOnlyList<TimeSeriesRow> rows, Func<TimeSeriesRow, Estimate?> quantity,
        Ramp? ramp = null)
    {
        List<Datum> data = new(rows.Count);
        foreach (var row in rows)
        {
            var estimate = quantity(row);
            double x = ramp?.At(row.Time) ?? row.Time;
            data.Add(new Datum(x, estimate?.Mean ?? double.NaN, estimate?.Sd ?? double.NaN));
        }

        return new Trace(title, colour, data.Thinned());
    }

    /// <summary>The path of a history's <see cref="TimePlots.ShownSite"/>, if there is a history.</summary>
    public static Trace OfSite(
        string? title,
        OxyColor colour,
        History? history,
        Func<Frame, double[]> field,
        Ramp? ramp = null,
        double unit = 1)
    {
        int site = history is null ? 0 : TimePlots.ShownSite(history);
        var path = history?.Frames
            .Select(frame => new Datum(ramp?.At(frame.Time) ?? frame.Time, field(frame)[site] / unit));
        return new Trace(title, colour, (path ?? []).ToList().Thinned());
    }
}

/// <summary>Quantities against time or the control: time series, and the paper's figures 5 and 7.</summary>
internal static class TimePlots
{
    /// <summary>The y axis is logarithmic if the traces span a factor of 300, and are seldom zero.</summary>
    public static Plot Of(
        IReadOnlyList<Trace> traces, string label, string? heading = null, bool againstControl = false,
        double height = 230)
    {
        double least = double.PositiveInfinity, greatest = 0;
        bool positive = true;
        foreach (var data in traces.Select(trace => trace.Data))
        {
            var shown = data.FindAll(datum => datum.X != data[0].X && !double.IsNaN(datum.Y));
            positive &= shown.TrueForAll(datum => datum.Y >= 0)
                && shown.Count(datum => datum.Y == 0) <= shown.Count / 8;
            foreach (var datum in shown.Where(datum => datum.Y > 0))
            {
                (least, greatest) = (Math.Min(least, datum.Y), Math.Max(greatest, datum.Y));
            }
        }

        var plot = new Plot(
            new Scale(againstControl ? $"control {G}" : $"time {T}") { Padding = 0 },
            new Scale(label, logarithmic: positive && greatest > 300 * least))
        {
            Heading = heading,
            Height = height,
        };
        foreach (var trace in traces)
        {
            plot.Band(trace.Data, trace.Colour).Line(trace.Data, trace.Colour, trace.Title, thickness: 1.3);
        }

        return plot;
    }

    /// <summary>The counts at one site of the first kept replica.</summary>
    public static Plot SiteCounts(
        SweepResults results, Point point, IReadOnlyList<string> names, string label, string? heading)
    {
        var history = FirstHistory(results, point);
        var traces = names.Select((name, species) =>
            Trace.OfSite(name, Palette.Category(species), history, frame => frame.Counts[species]));
        return Of([.. traces], label, heading, height: 170);
    }

    public static Plot SiteOrder(SweepResults results, Point point, string? heading) => Of(
        [Trace.OfSite(null, Palette.Green, FirstHistory(results, point), frame => frame.Phi!)],
        MappedField.OrderParameter.Label, heading, height: 170);

    /// <summary>One site's counts, in units of <paramref name="unit"/>, over the mean field's fixed points.</summary>
    public static Plot SiteOverBranches(
        SweepResults results, Point point, IReadOnlyList<string> names, string label, double unit, string? heading)
    {
        var plot =
            new Plot(new Scale($"control {G}") { Padding = 0 }, new Scale(label)) { Heading = heading, Height = 190 };
        if (FirstHistory(results, point) is not { Frames: [var first, .., var last] } history
            || point.Ramp() is not { } ramp)
        {
            return plot;
        }

        foreach (var (species, name) in names.Index())
        {
            var trace =
                Trace.OfSite(name, Palette.Category(species), history, frame => frame.Counts[species], ramp, unit);
            plot.Line(trace.Data, trace.Colour, name, thickness: 1);
        }

        foreach (var branch in Branch.Between(point, ramp, first.Time, last.Time))
        {
            for (int species = 0; species < names.Count; species++)
            {
                plot.Line(
                    branch.Path.Select(step => new Datum(ramp.At(step.Time), step.State[species] / unit)),
                    Palette.Black,
                    branch.Stable ? "stable" : "unstable", branch.Stable ? LineStyle.Solid : LineStyle.Dash, 1.1);
            }
        }

        return results.FreezeOutTime(point, history) is { } time
            ? plot.Rule(LineAnnotationType.Vertical, ramp.At(time), Palette.Grey, LineStyle.Dot, 1.3)
            : plot;
    }

    /// <summary>
    /// A site beside a wall is not typical, so this is the middle of the widest final domain along x.
    /// </summary>
    public static int ShownSite(History history)
    {
        int site = 0, widest = 0;
        for (int first = 0, end = 1; history.Frames[^1].Phi is { } phi && end <= history.Extents[0]; end++)
        {
            if (end == history.Extents[0] || phi[end] > 0 != phi[first] > 0)
            {
                (site, widest) = end - first > widest ? ((first + end - 1) / 2, end - first) : (site, widest);
                first = end;
            }
        }

        return site;
    }

    private static History? FirstHistory(SweepResults results, Point point) =>
        results.Histories(point.Index) is [var history, ..] ? history : null;
}
