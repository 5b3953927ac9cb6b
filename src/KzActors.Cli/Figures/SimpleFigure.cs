using KzActors.Cli.Figures.Drawing;
using OxyPlot;

namespace KzActors.Cli.Figures;

/// <summary>Line and bar plots of plain numbers, in the style of the other figures. All text is shown as it is.</summary>
internal static class SimpleFigure
{
    public static Figure Lines(
        string name, string title, string xLabel, string yLabel,
        IEnumerable<(string Name, IEnumerable<(double X, double Y)> Points)> series,
        bool logX = false, bool logY = false)
    {
        var y = new Scale(Lettering.Plain(yLabel), logY);
        y.Include(0);
        var plot = new Plot(new Scale(Lettering.Plain(xLabel), logX), y) { Heading = Lettering.Plain(title) };
        foreach (var (index, (label, points)) in series.Index())
        {
            Datum[] data = [.. points.Select(point => new Datum(point.X, point.Y)).OrderBy(datum => datum.X)];
            plot.Line(data.Length > 1 ? data : [], Palette.Category(index))
                .Markers(data, Palette.Category(index), Palette.Shape(index), Lettering.Plain(label));
        }

        return new Figure(name, Lettering.Plain(title), "", plot);
    }

    /// <summary>Horizontal bars, the first on top.</summary>
    public static Figure Bars(string name, string title, string valueLabel, IEnumerable<(string Name, double Value)> bars)
    {
        var rows = bars.Reverse().ToList();
        var names = new Scale("")
        {
            From = -0.6,
            To = Math.Max(1, rows.Count) - 0.4,
            Categories = [.. rows.Select(row => Lettering.Shorten(Lettering.Plain(row.Name), Plot.FontSize, 220))],
        };
        var plot = new Plot(new Scale(Lettering.Plain(valueLabel)) { From = 0 }, names)
        {
            Heading = Lettering.Plain(title),
            Height = 20 + 22 * rows.Count,
        };
        foreach (var (index, row) in rows.Index())
        {
            plot.Bar(index, row.Value, Palette.Blue);
        }

        return new Figure(name, Lettering.Plain(title), "", plot);
    }
}
