using OxyPlot;
using OxyPlot.Axes;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>One axis of a plot: it grows to hold what is drawn, and chooses round ticks for that range.</summary>
internal sealed class Scale(string label, bool logarithmic = false)
{
    private double least = double.PositiveInfinity, greatest = double.NegativeInfinity;

    public string Label => label;

    public bool Logarithmic => logarithmic;

    /// <summary>Fixes the lower end, whatever is drawn.</summary>
    public double? From { get; set; }

    public double? To { get; set; }

    /// <summary>The room left at each end that is not fixed, as a fraction of the range.</summary>
    public double Padding { get; init; } = 0.05;

    /// <summary>Names for the positions 0, 1, 2..., shown instead of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    public double Low => From ?? Unwarp(Extent().Low);

    public double High => To ?? Unwarp(Extent().High);

    /// <summary>Logarithmic if the values are positive and span a factor of five.</summary>
    public static Scale For(string label, IReadOnlyCollection<double> values) =>
        new(label, values.Count > 1 && values.Min() > 0 && values.Max() >= 5 * values.Min());

    public bool CanShow(double value) => Math.Abs(value) < 1e300 && (!logarithmic || value > 0);

    public void Include(double value)
    {
        if (CanShow(value))
        {
            least = Math.Min(least, Warp(value));
            greatest = Math.Max(greatest, Warp(value));
        }
    }

    /// <summary>How far along the axis a value lies, from 0 to 1.</summary>
    public double FractionOf(double value) => (Warp(value) - Warp(Low)) / (Warp(High) - Warp(Low));

    public double At(double fraction) => Unwarp(Warp(Low) + fraction * (Warp(High) - Warp(Low)));

    /// <summary>Ticks for an axis <paramref name="length"/> long whose labels should be a given room apart.</summary>
    public Ticks Ticks(double length, double room)
    {
        int most = Math.Max(3, (int)(length / room));
        if (Categories is { } names)
        {
            return new([.. names.Select((_, index) => (double)index)], [.. names], []);
        }

        return logarithmic && High >= 4 * Low && LogarithmicTicks(most) is { Major.Count: > 1 } ticks
            ? ticks
            : LinearTicks(most);
    }

    public Axis ToAxis(AxisPosition position, Ticks ticks, double length)
    {
        Axis axis = logarithmic ? new TickedLogarithmicAxis(ticks) : new TickedLinearAxis(ticks);
        (axis.Position, axis.Minimum, axis.Maximum) = (position, Low, High);
        axis.Title = label == "" ? null : Lettering.Shorten(label, Plot.FontSize, Math.Max(length, 100));
        axis.ClipTitle = false;
        axis.TickStyle = TickStyle.Outside;
        (axis.MajorTickSize, axis.MinorTickSize, axis.AxisTickToLabelDistance) = (5, 2.5, 3);
        axis.LabelFormatter = value => ticks.Labels[ticks.Major.IndexOf(value)];
        return axis;
    }

    private double Warp(double value) => logarithmic ? Math.Log10(value) : value;

    private double Unwarp(double value) => logarithmic ? Math.Pow(10, value) : value;

    private (double Low, double High) Extent()
    {
        double low = From is { } from ? Warp(from) : least, high = To is { } to ? Warp(to) : greatest;
        if (low > high)
        {
            low = high = double.IsFinite(low) ? low : double.IsFinite(high) ? high : 0;
        }

        // A constant still needs a range to stand in.
        bool flat = high - low <= 1e-9 * Math.Abs(high) + 1e-300;
        double margin = !flat ? Padding * (high - low) : logarithmic ? 0.3 : high == 0 ? 1 : 0.1 * Math.Abs(high);
        return (low - margin, high + margin);
    }

    private Ticks LinearTicks(int most)
    {
        double low = Low, high = High, rough = (high - low) / most, unit = Math.Pow(10, Numerals.Decade(rough));
        int multiple = rough <= unit * 1.001 ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10;
        int parts = multiple == 2 ? 4 : 5, decade = Numerals.Decade(Math.Max(Math.Abs(low), Math.Abs(high)));
        double step = multiple * unit, small = step / parts;
        var ticks = new Ticks([], [], []);
        for (long n = (long)Math.Ceiling(low / small - 1e-6); n <= high / small + 1e-6; n++)
        {
            double value = Math.Clamp(n * small, low, high);
            (n % parts == 0 ? ticks.Major : ticks.Minor).Add(value);
            if (n % parts == 0)
            {
                ticks.Labels.Add(decade is < -3 or > 4
                    ? Numerals.Scientific(value, Math.Max(2, 1 + decade - Numerals.Decade(step)))
                    : Numerals.Fixed(value, Math.Max(0, -Numerals.Decade(step))));
            }
        }

        return ticks;
    }

    private Ticks LogarithmicTicks(int most)
    {
        double low = Low, high = High, decades = Math.Log10(high) - Math.Log10(low);
        bool fine = decades * 3 <= most + 1 || decades < 2, plain = low >= 9e-5 && high < 1e4;
        int stride = (int)Math.Ceiling(decades / most);
        var ticks = new Ticks([], [], []);
        for (int decade = Numerals.Decade(low); decade <= Numerals.Decade(high); decade++)
        {
            for (int digit = 1; digit <= (stride == 1 ? 9 : 1); digit++)
            {
                double value = digit * Math.Pow(10, decade);
                bool major = fine ? digit is 1 or 2 or 5 : digit == 1 && decade % stride == 0;
                if (value >= low && value <= high)
                {
                    (major ? ticks.Major : ticks.Minor).Add(value);
                    if (major)
                    {
                        ticks.Labels.Add(fine && plain || decade is 0 or 1
                            ? Numerals.Short(value)
                            : Numerals.Scientific(value));
                    }
                }
            }
        }

        return ticks;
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

/// <param name="Labels">One for each major tick.</param>
internal sealed record Ticks(List<double> Major, List<string> Labels, List<double> Minor)
{
    public double Widest(double fontSize)
    {
        double widest = 0;
        foreach (string label in Labels)
        {
            widest = Math.Max(widest, Lettering.Width(label, fontSize));
        }

        return widest;
    }
}
