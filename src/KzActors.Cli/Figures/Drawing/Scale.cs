using OxyPlot;
using OxyPlot.Axes;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>One axis of a plot: it grows to hold what is drawn.</summary>
internal sealed class Scale(string label, bool logarithmic = false)
{
    /// <summary>Between the labels of a vertical axis and its title.</summary>
    public const double TitleGap = 11;

    /// <summary>Leaves room for margins and ticks within the range of a double.</summary>
    private const double Largest = 1e90;

    private double _least = double.PositiveInfinity, _greatest = double.NegativeInfinity;

    public string Label => label;

    public bool Logarithmic => logarithmic;

    /// <summary>Fixes the lower end, whatever is drawn.</summary>
    public double? From { get; set; }

    public double? To { get; set; }

    /// <summary>The room left at each end that is not fixed, as a fraction of the range.</summary>
    public double Padding { get; init; } = 0.05;

    /// <summary>For an axis with no ticks.</summary>
    public bool Bare { get; init; }

    /// <summary>For an axis that counts, and so has no ticks between whole numbers.</summary>
    public bool Whole { get; init; }

    public double Low => From ?? Unwarp(Extent().Low);

    public double High => To ?? Unwarp(Extent().High);

    /// <summary>Holds ascending values: logarithmic if they span a factor of three in roughly equal ratios.</summary>
    public static Scale For(string label, double[] values)
    {
        double first = values[0], last = values[^1];
        double middle = (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
        bool geometric = values.Length == 2 || middle < (Math.Sqrt(first * last) + (first + last) / 2) / 2;
        var scale = new Scale(label, first > 0 && last >= 3 * first && geometric);
        scale.Include(first);
        scale.Include(last);
        return scale;
    }

    public bool CanShow(double value) => Math.Abs(value) < Largest && (!logarithmic || value > 1 / Largest);

    public void Include(double value)
    {
        if (CanShow(value))
        {
            _least = Math.Min(_least, Warp(value));
            _greatest = Math.Max(_greatest, Warp(value));
        }
    }

    /// <summary>How far along the axis a value lies, from 0 to 1.</summary>
    public double FractionOf(double value) => (Warp(value) - Warp(Low)) / (Warp(High) - Warp(Low));

    public double At(double fraction) => Unwarp(Warp(Low) + fraction * (Warp(High) - Warp(Low)));

    /// <param name="room">The least distance between neighbouring ticks, for a set of labels.</param>
    public Ticks Ticks(double length, Func<Ticks, double> room) =>
        Bare ? new([], [], []) : Drawing.Ticks.For(this, length, room);

    public Axis ToAxis(AxisPosition position, Ticks ticks, double length)
    {
        Axis axis = logarithmic ? new TickedLogarithmicAxis(ticks) : new TickedLinearAxis(ticks);
        (axis.Position, axis.Minimum, axis.Maximum) = (position, Low, High);
        axis.Title = label == "" ? null : Lettering.Shorten(label, Plot.FontSize, Math.Max(length, 100));
        (axis.ClipTitle, axis.AxisTitleDistance) = (false, axis.IsVertical() ? TitleGap : 4);
        axis.TickStyle = TickStyle.Outside;
        (axis.MajorTickSize, axis.MinorTickSize, axis.AxisTickToLabelDistance) = (5, 2.5, 3);
        axis.LabelFormatter = value => ticks.Labels[ticks.Major.IndexOf(value)];
        return axis;
    }

    private double Warp(double value) => logarithmic ? Math.Log10(value) : value;

    private double Unwarp(double value) => logarithmic ? Math.Pow(10, value) : value;

    private (double Low, double High) Extent()
    {
        double low = From is { } from ? Warp(from) : _least, high = To is { } to ? Warp(to) : _greatest;
        if (low > high)
        {
            low = high = double.IsFinite(low) ? low : double.IsFinite(high) ? high : 0;
        }

        // A constant still needs a range to stand in.
        bool flat = high - low <= 1e-9 * Math.Abs(high) + 1 / Largest;
        double margin = !flat ? Padding * (high - low)
            : logarithmic ? 0.3
            : Math.Abs(high) < 1e9 / Largest ? 1 : 0.1 * Math.Abs(high);
        return (low - margin, high + margin);
    }

    private sealed class TickedLinearAxis(Ticks ticks) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues) =>
            (majorLabelValues, majorTickValues, minorTickValues) = (ticks.Major, ticks.Major, ticks.Minor);
    }

    private sealed class TickedLogarithmicAxis(Ticks ticks) : LogarithmicAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues) =>
            (majorLabelValues, majorTickValues, minorTickValues) = (ticks.Major, ticks.Major, ticks.Minor);
    }
}
