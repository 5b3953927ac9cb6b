using OxyPlot;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>Lays plots out one above the other, with their key on top, where it hides no data.</summary>
internal static class PlotStack
{
    private const double KeySize = 12.5, KeyRow = 18, KeySymbol = 22, HeadingRow = 22, AxisRows = 52;
    private const double BarGap = 10, BarWidth = 12, EdgeRoom = 20;
    private const double InsetSize = 11.5, InsetWidth = 0.37, InsetHeight = 0.29, InsetAxisRows = 40;

    /// <summary>OxyPlot clips to this, and the height is known only at the end.</summary>
    private static readonly OxyRect Page = new(0, 0, Figure.Width, 1e4);

    /// <summary>Returns the height of the whole.</summary>
    public static double Draw(Canvas canvas, Plot[] plots)
    {
        double left = 0, right = EdgeRoom;
        foreach (var plot in plots)
        {
            double height = plot.Height ?? 300;
            if (plot.Inset is { IsEmpty: false })
            {
                plot.ClearCorner(InsetWidth + 0.2, InsetHeight + InsetAxisRows / height + 0.05);
            }

            left = Math.Max(left, plot.AxisWidth(height) + 4);
            right = Math.Max(right, plot.ColourBar is { } bar ? BarGap + BarWidth + bar.AxisWidth(height) + 4 : 0);
        }

        double width = Figure.Width - left - right, top = DrawKey(canvas, plots, Math.Min(left, 70));
        foreach (var plot in plots)
        {
            if (plot.Heading is { } heading)
            {
                double room = plot.ColourBar is null ? Figure.Width - left : width + BarGap + BarWidth;
                Write(canvas, left, top + 6, Lettering.Shorten(heading, Plot.FontSize, room), Plot.FontSize);
                top += HeadingRow - 4;
            }

            var area = new OxyRect(left, top, width, plot.Height ?? width);
            DrawPanel(canvas, plot, area);
            top = area.Bottom + AxisRows;
        }

        return Math.Ceiling(top);
    }

    private static void DrawPanel(Canvas canvas, Plot plot, OxyRect area)
    {
        plot.Draw(canvas, Page, area);
        plot.ColourBar?.Draw(
            canvas, Page, new OxyRect(area.Right + BarGap, area.Top, BarWidth, area.Height), axisAtRight: true);
        if (plot.Inset is { IsEmpty: false } inset)
        {
            double width = InsetWidth * area.Width, height = InsetHeight * area.Height;
            var corner = new OxyRect(area.Right - width - 12, area.Bottom - height - InsetAxisRows, width, height);
            inset.Draw(canvas, Page, corner, InsetSize);
        }

        if (plot.IsEmpty)
        {
            Write(canvas, area.Center.X - 25, area.Center.Y, "no data", Plot.FontSize);
        }
    }

    /// <summary>Returns where the plots may begin.</summary>
    private static double DrawKey(Canvas canvas, Plot[] plots, double left)
    {
        HashSet<string> titles = [];
        double x = left, top = 4;
        foreach (var entry in plots.SelectMany(plot => plot.Key).Where(entry => titles.Add(entry.Title)))
        {
            string title = Lettering.Shorten(entry.Title, KeySize, Figure.Width - left - KeySymbol - 10);
            double width = KeySymbol + 4 + Lettering.Width(title, KeySize);
            if (x > left && x + width > Figure.Width - 6)
            {
                (x, top) = (left, top + KeyRow);
            }

            entry.DrawSymbol(canvas, new OxyRect(x, top, KeySymbol, KeyRow));
            Write(canvas, x + KeySymbol + 4, top + KeyRow / 2, title, KeySize);
            x += width + 12;
        }

        return titles.Count == 0 ? 10 : top + KeyRow + 8;
    }

    private static void Write(Canvas canvas, double x, double y, string text, double size) => canvas.DrawText(
        new ScreenPoint(x, y), text, Palette.Black, null, size, FontWeights.Normal, 0, HorizontalAlignment.Left,
        VerticalAlignment.Middle, null);
}

/// <summary>A line of a figure's key.</summary>
internal sealed record KeyEntry(string Title, Action<Canvas, OxyRect> DrawSymbol);
