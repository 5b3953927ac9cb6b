using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using OxyPlot;

namespace KzActors.Tests.Figures;

public sealed class DrawingTests
{
    [Theory]
    [InlineData(0.38525, 0.00099, "0.38525 ± 0.00099")]
    [InlineData(-22.281, 0.372, "−22.28 ± 0.37")]
    [InlineData(88123.4, 250, "88123 ± 250")]
    [InlineData(2.5e-7, 1.23e-8, "(2.50 ± 0.12)×10−7")]
    [InlineData(1200, 0, "1200")]
    [InlineData(3e9, double.NaN, "3×109")]
    [InlineData(double.NaN, 1, "–")]
    public void A_value_is_rounded_to_its_error(double value, double error, string text) =>
        Assert.Equal(text, Lettering.WithoutMarks(Numerals.WithError(value, error)));

    [Fact]
    public void Every_range_gets_distinct_labels_that_are_true()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            bool logarithmic = trial % 2 == 0;
            double low = Math.Pow(10, 30 * random.NextDouble() - 15) * (logarithmic || random.Next(2) == 0 ? 1 : -1);
            var scale = new Scale("", logarithmic);
            scale.Include(low);
            scale.Include(low + Math.Abs(low) * Math.Pow(10, 24 * random.NextDouble() - 12));
            var ticks = scale.Ticks(100 + random.Next(300), _ => 40);
            Assert.InRange(ticks.Major.Count, 2, 12);
            Assert.Distinct(ticks.Labels);
            foreach (var (value, label) in ticks.Major.Zip(ticks.Labels))
            {
                Assert.InRange(value, scale.Low, scale.High);
                Assert.Equal(scale.FractionOf(value), scale.FractionOf(Read(label)), 1e-4);
            }
        }
    }

    [Fact]
    public void Any_numbers_and_text_give_well_formed_svg()
    {
        double[] awkward =
            [0, -1, 1, 1e-320, 2e-90, 5e89, -5e89, 1e250, double.MaxValue, double.NaN, double.PositiveInfinity];
        var random = new Random(2);
        double Any() => awkward[random.Next(awkward.Length)];
        string Text() => string.Concat(Enumerable.Range(0, random.Next(60))
            .Select(_ => "<&\"'^_{}\0\u0001\u0002\uD800\uFFFFα漢 a"[random.Next(17)]));
        for (int trial = 0; trial < 300; trial++)
        {
            Datum[] data = [.. Enumerable.Range(0, random.Next(4)).Select(_ => new Datum(Any(), Any(), Any()))];
            var plot = new Plot(
                new Scale(Symbols.Name(Text()), trial % 2 == 0), new Scale(Symbols.Name(Text()), trial % 3 == 0))
                .Band(data, Palette.Blue).Line(data, Palette.Blue)
                .Markers(data, Palette.Blue, MarkerType.Circle, Symbols.Name(Text()));
            string svg = new Figure("test", Symbols.Name(Text()), "", plot).Svg;
            Assert.Equal("svg", XDocument.Parse(svg).Root.Name.LocalName);
            Assert.DoesNotMatch("NaN|Infinity", svg);
        }
    }

    [Fact]
    public void Points_on_a_power_law_are_evenly_spaced_on_logarithmic_axes()
    {
        var plot = new Plot(new Scale("x", true) { From = 1, To = 100 }, new Scale("y", true) { From = 1, To = 1e4 })
            .Line([new(1, 1), new(10, 100), new(100, 1e4)], Palette.Blue);
        var canvas = new Canvas();
        plot.Draw(canvas, new OxyRect(0, 0, 400, 400), new OxyRect(100, 50, 200, 100));
        var line = canvas.Marks.OfType<Outline>().Single(outline => outline.Pen?.Colour == Palette.Blue);
        Assert.Equal([(100, 150), (200, 100), (300, 50)],
            line.Points.Select(point => (Math.Round(point.X), Math.Round(point.Y))));
    }

    [Fact]
    public void A_raster_is_light_where_high_and_has_its_first_row_at_the_bottom()
    {
        var raster = Raster.Of(2, 2, (column, row) => row == 0 ? column : column == 0 ? 0.5 : double.NaN, 0, 1);
        Assert.Equal([127, 255, 0, 254], raster.Pixels);
        Assert.True(raster.Colours[3 * 254 + 1] > raster.Colours[1] + 200);
    }

    [Fact]
    public void Thinning_keeps_a_spike_and_both_ends()
    {
        var thinned = Enumerable.Range(0, 100_000).Select(step => new Datum(step, step == 31_415 ? 9 : 0)).ToList()
            .Thinned();
        Assert.InRange(thinned.Count, 3, 1000);
        Assert.Contains(thinned, datum => datum is { X: 31_415, Y: 9 });
        Assert.Equal((0, 99_999), (thinned[0].X, thinned[^1].X));
    }

    [Fact]
    public void A_pdf_indexes_its_objects_and_is_withheld_if_a_letter_would_be_lost()
    {
        byte[] Pdf(string text) => new PdfFile().Write(
            [new Label(default, text, Palette.Black, 12, 0, default),
                new Picture(Raster.Of(3, 3, (x, y) => x * y, 0, 4), default)], 100, 100);
        Assert.Null(Pdf("漢"));
        string pdf = Encoding.Latin1.GetString(Pdf($"{Symbols.GHat} {Symbols.Phi2} ± é"));
        var entries = Regex.Matches(pdf, @"(\d{10}) 00000 n");
        Assert.Equal(8, entries.Count);
        Assert.All(entries, (entry, index) =>
            Assert.StartsWith(
                $"{index + 1} 0 obj", pdf[int.Parse(entry.Groups[1].Value, CultureInfo.InvariantCulture)..]));
        Assert.StartsWith("xref", pdf[int.Parse(pdf.Split('\n')[^3], CultureInfo.InvariantCulture)..]);
    }

    private static double Read(string label)
    {
        static double Parse(string text) => double.Parse(text.Replace('−', '-'), CultureInfo.InvariantCulture);
        return Lettering.Runs(label) switch
        {
            [var number] => Parse(number.Text),
            [var mantissa, var exponent] => Math.Pow(10, Parse(exponent.Text)) * mantissa.Text[..^2].TrimEnd('×') switch
            {
                "" => 1,
                "−" => -1,
                var digits => Parse(digits),
            },
            _ => double.NaN,
        };
    }
}
