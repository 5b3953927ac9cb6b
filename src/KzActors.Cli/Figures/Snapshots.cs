using KzActors.Cli.Figures.Drawing;
using OxyPlot;
using OxyPlot.Annotations;

namespace KzActors.Cli.Figures;

/// <summary>A field at one time: a profile in one dimension, a map in two, and the faces of the box in three.</summary>
internal static class Snapshots
{
    private const int BoxPixels = 600;

    /// <summary>How far back a unit of depth is drawn, to the right and upwards alike.</summary>
    private const double Recession = 0.4;

    /// <summary>An axis of one site adds no dimension.</summary>
    public static int Dimensions(ImmutableArray<int> extents) => extents.Count(extent => extent > 1);

    /// <param name="values">By site, x varying fastest.</param>
    public static Plot Of(ImmutableArray<int> extents, double[] values, string label, string? heading)
    {
        List<Side> sides = [];
        for (int axis = 0; axis < extents.Length; axis++)
        {
            if (extents[axis] > 1)
            {
                sides.Add(new Side(Lettering.Italic("xyz"[axis].ToString()), extents[axis]));
            }
        }

        return sides switch
        {
            [var across, var up] => Map(across, up, values, label, heading),
            [var across, var up, var back] => Box(across, up, back, values, label, heading),
            _ => Profile(values, label, heading),
        };
    }

    private static Plot Profile(double[] values, string label, string? heading)
    {
        List<Datum> profile = new(values.Length);
        for (int site = 0; site < values.Length; site++)
        {
            profile.Add(new Datum(site, values[site]));
        }

        var sites = new Scale("site") { Padding = 0, Whole = true };
        return new Plot(sites, new Scale(label)) { Heading = heading, Height = 150 }
            .Line(profile.Thinned(), Palette.Blue, thickness: 1.1);
    }

    private static Plot Map(Side across, Side up, double[] values, string label, string? heading)
    {
        static Scale Along(Side side) => new(side.Name) { From = -0.5, To = side.Sites - 0.5, Whole = true };
        return new Plot(Along(across), Along(up)) { Heading = heading, Height = HeightFor(across.Sites, up.Sites) }
            .Field(across.Sites, up.Sites, (x, y) => values[y * across.Sites + x], FieldPlots.Shades(label, [values]));
    }

    /// <summary>The front, top and right faces, in an oblique view.</summary>
    private static Plot Box(Side across, Side up, Side back, double[] values, string label, string? heading)
    {
        var (width, height, depth) = (across.Sites, up.Sites, back.Sites);
        double shift = Recession * depth, right = width + shift, top = height + shift;
        static Scale Bare(string name, double end) => new(name) { From = 0, To = end, Bare = true };
        var plot = new Plot(Bare($"{across.Name}: {width} sites", right), Bare($"{up.Name}: {height} sites", top))
        {
            Heading = heading,
            Height = HeightFor(right, top),
            Framed = false,
        };
        plot.Field(BoxPixels, BoxPixels, (column, row) =>
        {
            // The line of sight enters the box at the least depth at which it is within both other sides.
            double u = (column + 0.5) / BoxPixels * right, v = (row + 0.5) / BoxPixels * top;
            double slide = Math.Max(0, Math.Max(u - width, v - height));
            int x = Math.Min((int)(u - slide), width - 1), y = Math.Min((int)(v - slide), height - 1);
            int z = Math.Min((int)(slide / Recession), depth - 1);
            return slide > Math.Min(u, v) ? double.NaN : values[(z * height + y) * width + x];
        }, FieldPlots.Shades(label, [values]));

        Datum corner = new(width, height), far = new(right, top), left = new(0, height), foot = new(width, 0);
        Datum[] outline =
            [foot, new(0, 0), left, new(shift, top), far, new(right, shift), foot, corner, left, corner, far];
        return plot.Line(outline, Palette.Black, thickness: 1).Add(new TextAnnotation
        {
            Text = back.Name,
            TextPosition = new DataPoint(width + shift / 2, shift / 2),
            Offset = new ScreenVector(6, 2),
            TextHorizontalAlignment = HorizontalAlignment.Left,
            TextVerticalAlignment = VerticalAlignment.Top,
            StrokeThickness = 0,
        });
    }

    private static double? HeightFor(double width, double height) =>
        width == height ? null : Math.Clamp(290 * height / width, 110, 450);

    private sealed record Side(string Name, int Sites);
}
