using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>A value and the half-length of its error bar, which is NaN where there is none.</summary>
internal sealed record Datum(double X, double Y, double Error = double.NaN);

/// <summary>One pair of axes and what is drawn on them. Values that an axis cannot show are left out.</summary>
internal sealed class Plot(Scale x, Scale y)
{
    public const double FontSize = 14;

    private readonly PlotModel _model = new() { DefaultFontSize = FontSize, Padding = new OxyThickness(0) };
    private readonly List<Datum> _drawn = [];

    public Scale X => x;

    public Scale Y => y;

    /// <summary>Stands above the plot, at the left.</summary>
    public string? Heading { get; init; }

    /// <summary>The height of the area inside the axes. Null makes it square.</summary>
    public double? Height { get; init; } = 250;

    /// <summary>A small plot in the lower right corner, which the data are moved clear of.</summary>
    public Plot? Inset { get; set; }

    public bool Framed { get; init; } = true;

    public Plot? ColourBar { get; private set; }

    public bool IsEmpty => _drawn.Count == 0 && ColourBar is null;

    public List<KeyEntry> Key { get; } = [];

    public Plot Line(
        IEnumerable<Datum> data, OxyColor colour, string? title = null, LineStyle style = LineStyle.Solid,
        double thickness = 1.5)
    {
        var line = new LineSeries
        {
            Color = colour,
            StrokeThickness = thickness,
            Dashes = style switch { LineStyle.Solid => null, LineStyle.Dot => [1, 2], _ => [4, 2.5] },
            MinimumSegmentLength = 0.4,
        };
        int before = _drawn.Count;
        foreach (var datum in data)
        {
            line.Points.Add(Take(datum.X, datum.Y) ? new DataPoint(datum.X, datum.Y) : DataPoint.Undefined);
        }

        // A line through one point would not be seen.
        if (_drawn.Count == before + 1)
        {
            (line.MarkerType, line.MarkerSize, line.MarkerStroke) = (MarkerType.Cross, 4, colour);
        }

        return _drawn.Count == before ? this : Add(line, title, (canvas, box) => canvas.DrawLine(
            [new(box.Left, box.Center.Y), new(box.Right, box.Center.Y)], colour, thickness, default, line.Dashes,
            default));
    }

    public Plot Markers(
        IEnumerable<Datum> data, OxyColor colour, MarkerType shape, string? title = null, bool open = false,
        double size = 3.8)
    {
        var bars = new LineSeries { Color = colour, StrokeThickness = 0.9, MinimumSegmentLength = 0 };
        var caps = new ScatterSeries
        {
            MarkerType = MarkerType.Custom,
            MarkerOutline = [new(-1, 0), new(1, 0)],
            MarkerSize = 0.75 * size,
            MarkerStroke = colour,
            MarkerStrokeThickness = 0.9,
        };
        var markers = new ScatterSeries
        {
            MarkerType = shape,
            MarkerSize = shape == MarkerType.Square ? 0.88 * size : size,
            MarkerFill = open ? OxyColors.White : colour,
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.2,
        };
        foreach (var (at, value, error) in data.Where(datum => Take(datum.X, datum.Y)))
        {
            markers.Points.Add(new ScatterPoint(at, value));
            if (error > 0 && Take(at, value + error))
            {
                // On a logarithmic axis a bar that reaches far down, or past zero, runs off the plot.
                double bottom = y.Logarithmic ? Math.Max(value - error, 1e-6 * value) : value - error;
                Take(at, y.Logarithmic ? Math.Max(bottom, value / 3) : bottom);
                bars.Points.AddRange([new(at, bottom), new(at, value + error), DataPoint.Undefined]);
                caps.Points.AddRange([new(at, bottom), new(at, value + error)]);
            }
        }

        // Every bar lies under every marker.
        _model.Series.Insert(0, bars);
        _model.Series.Insert(0, caps);
        return markers.Points.Count == 0 ? this : Add(markers, title, (canvas, box) => canvas.DrawMarker(
            box.Center, shape, null, markers.MarkerSize, markers.MarkerFill, colour, 1.2, default));
    }

    /// <summary>Shades one error either side of a curve.</summary>
    public Plot Band(IEnumerable<Datum> data, OxyColor colour)
    {
        var band = new PolygonAnnotation
        {
            Fill = OxyColor.FromAColor(50, colour),
            Layer = AnnotationLayer.BelowSeries,
        };
        List<DataPoint> lower = [];
        foreach (var (at, value, error) in data)
        {
            double bottom = y.Logarithmic ? Math.Max(value - error, value / 10) : value - error;
            if (Take(at, value + error) && Take(at, bottom))
            {
                band.Points.Add(new DataPoint(at, value + error));
                lower.Add(new DataPoint(at, bottom));
            }
        }

        lower.Reverse();
        band.Points.AddRange(lower);
        band.MinimumSegmentLength = 0.4;
        return lower.Count > 1 ? Add(band) : this;
    }

    /// <summary>A horizontal bar from zero, with its name above it. Positions are 1 apart.</summary>
    public Plot Bar(double position, double length, OxyColor colour, string name)
    {
        const double Half = 0.2, NameSize = 12.5;
        Add(new TextAnnotation
        {
            Text = Lettering.Shorten(name, NameSize, Figure.Width - 50),
            FontSize = NameSize,
            TextPosition = new DataPoint(0, position + Half),
            TextHorizontalAlignment = HorizontalAlignment.Left,
            TextVerticalAlignment = VerticalAlignment.Bottom,
            Offset = new ScreenVector(5, 0),
            StrokeThickness = 0,
        });
        return !Take(length, position) ? this : Add(new RectangleAnnotation
        {
            MinimumX = 0,
            MaximumX = length,
            MinimumY = position - Half,
            MaximumY = position + Half,
            Fill = colour,
        });
    }

    /// <summary>A line across the whole plot, which does not widen the axes.</summary>
    public Plot Rule(LineAnnotationType direction, double at, OxyColor colour, LineStyle style, double thickness = 1) =>
        Add(new LineAnnotation
        {
            Type = direction,
            X = at,
            Y = at,
            Color = colour,
            LineStyle = style,
            StrokeThickness = thickness,
        });

    /// <summary>Fills the plot with <c>value(column, row)</c>, from the lower left, and adds a colour bar.</summary>
    public Plot Field(int columns, int rows, Func<int, int, double> value, Scale shades)
    {
        ColourBar = new Plot(new Scale("") { From = 0, To = 1, Bare = true }, shades)
            .Add(new RasterAnnotation(Raster.Of(1, 255, (_, row) => row, 0, 254)));
        return Add(new RasterAnnotation(Raster.Of(columns, rows, value, shades.Low, shades.High)));
    }

    public Plot Add(Annotation annotation)
    {
        _model.Annotations.Add(annotation);
        return this;
    }

    /// <summary>
    /// Lowers the y axis until nothing lies in the lower right corner. Sizes are fractions of the plot.
    /// </summary>
    public void ClearCorner(double width, double height)
    {
        double lowest = 1;
        foreach (var datum in _drawn.Where(datum => x.FractionOf(datum.X) >= 1 - width))
        {
            lowest = Math.Min(lowest, y.FractionOf(datum.Y));
        }

        (y.From, y.To) = (y.At(Math.Min(0, 1 - (1 - lowest) / (1 - height))), y.High);
    }

    /// <summary>The room that the y axis needs beside a plot of the given height.</summary>
    public double AxisWidth(double height, double fontSize = FontSize) =>
        YTicks(height, fontSize).Widest(fontSize) + 9 + (y.Label == "" ? 0 : 1.15 * fontSize + Scale.TitleGap);

    /// <summary>Draws, once, with the axes around <paramref name="area"/>.</summary>
    public void Draw(Canvas canvas, OxyRect page, OxyRect area, double fontSize = FontSize, bool axisAtRight = false)
    {
        var across = x.Ticks(area.Width, ticks => Math.Max(3 * fontSize, ticks.Widest(fontSize) + 0.5 * fontSize));
        _model.Axes.Add(x.ToAxis(AxisPosition.Bottom, across, area.Width));
        var side = axisAtRight ? AxisPosition.Right : AxisPosition.Left;
        _model.Axes.Add(y.ToAxis(side, YTicks(area.Height, fontSize), area.Height + 30));
        _model.DefaultFontSize = fontSize;
        _model.PlotAreaBorderThickness = new OxyThickness(Framed ? 1 : 0);
        _model.PlotMargins = new OxyThickness(area.Left, area.Top, page.Right - area.Right, page.Bottom - area.Bottom);
        ((IPlotModel)_model).Update(updateData: true);
        ((IPlotModel)_model).Render(canvas, page);

        // OxyPlot would only print the error on the figure.
        if (_model.GetLastPlotException() is { } error)
        {
            throw new InvalidOperationException($"A plot could not be drawn: {error.Message}", error);
        }
    }

    private Ticks YTicks(double height, double fontSize) => y.Ticks(height, _ => (y.Logarithmic ? 1.4 : 2) * fontSize);

    private bool Take(double at, double value)
    {
        if (!x.CanShow(at) || !y.CanShow(value))
        {
            return false;
        }

        x.Include(at);
        y.Include(value);
        _drawn.Add(new Datum(at, value));
        return true;
    }

    private Plot Add(Series series, string? title, Action<Canvas, OxyRect> drawSymbol)
    {
        _model.Series.Add(series);
        if (title is not null)
        {
            Key.Add(new KeyEntry(title, drawSymbol));
        }

        return this;
    }

    private sealed class RasterAnnotation : Annotation
    {
        private readonly Raster _raster;

        public RasterAnnotation(Raster raster) => (_raster, Layer) = (raster, AnnotationLayer.BelowAxes);

        public override void Render(IRenderContext rc) =>
            ((Canvas)rc).Marks.Add(new Picture(_raster, PlotModel.PlotArea));
    }
}
