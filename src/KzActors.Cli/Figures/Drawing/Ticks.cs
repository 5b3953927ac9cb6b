namespace KzActors.Cli.Figures.Drawing;

/// <summary>Round values to mark along an axis.</summary>
/// <param name="Labels">One for each major tick.</param>
internal sealed record Ticks(List<double> Major, List<string> Labels, List<double> Minor)
{
    /// <summary>What may be labelled in each decade of a logarithmic axis, from the most to the fewest.</summary>
    private static readonly double[][] Mantissas = [[1, 1.5, 2, 3, 4, 6, 8], [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3]];

    /// <summary>The closest ticks whose labels keep apart, but never fewer than two.</summary>
    /// <param name="room">The least distance between neighbours, for a set of labels.</param>
    public static Ticks For(Scale scale, double length, Func<Ticks, double> room)
    {
        Ticks? chosen = null;
        foreach (var ticks in Candidates(scale))
        {
            if (scale.Whole && ticks.Major.Count > 1 && !ticks.Major.TrueForAll(IsWhole))
            {
                continue;
            }

            ticks.Minor.RemoveAll(value => scale.Whole && !IsWhole(value));
            if (chosen is not null && ticks.Major.Count < 2)
            {
                break;
            }

            chosen = ticks;
            double closest = 1;
            for (int index = 1; index < ticks.Major.Count; index++)
            {
                closest =
                    Math.Min(closest, scale.FractionOf(ticks.Major[index]) - scale.FractionOf(ticks.Major[index - 1]));
            }

            if (closest * length >= room(ticks))
            {
                break;
            }
        }

        return chosen!;
    }

    public double Widest(double fontSize)
    {
        double widest = 0;
        foreach (string label in Labels)
        {
            widest = Math.Max(widest, Lettering.Width(label, fontSize));
        }

        return widest;
    }

    private static bool IsWhole(double value) => Math.Abs(value - Math.Round(value)) < 1e-6;

    /// <summary>Ever sparser, without end.</summary>
    private static IEnumerable<Ticks> Candidates(Scale scale)
    {
        double low = scale.Low, high = scale.High, decades = scale.Logarithmic ? Math.Log10(high) - Math.Log10(low) : 0;
        if (decades < 0.5)
        {
            for (double unit = Math.Pow(10, Numerals.Decade((high - low) / 12)); ; unit *= 10)
            {
                yield return Even(low, high, unit, parts: 5);
                yield return Even(low, high, 2 * unit, parts: 4);
                yield return Even(low, high, 5 * unit, parts: 5);
            }
        }

        foreach (double[] mantissas in decades < 3 ? Mantissas : [])
        {
            yield return ByDecade(low, high, mantissas, stride: 1);
        }

        for (int stride = Math.Max(1, (int)(decades / 12)); ; stride++)
        {
            yield return ByDecade(low, high, [1], stride);
        }
    }

    private static Ticks Even(double low, double high, double step, int parts)
    {
        int decade = Numerals.Decade(Math.Max(Math.Abs(low), Math.Abs(high)));
        double small = step / parts;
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

    private static Ticks ByDecade(double low, double high, double[] mantissas, int stride)
    {
        bool plain = low >= 9e-5 && high < 1e4 && (mantissas.Length > 1 || low > 1e-3);
        var ticks = new Ticks([], [], []);
        for (int decade = Numerals.Decade(low); decade <= Numerals.Decade(high); decade++)
        {
            foreach (double mantissa in (ReadOnlySpan<double>)[1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9])
            {
                double value = mantissa * Math.Pow(10, decade);
                if (value < low || value > high)
                {
                    continue;
                }

                if (decade % stride == 0 && Array.IndexOf(mantissas, mantissa) >= 0)
                {
                    ticks.Major.Add(value);
                    ticks.Labels.Add(plain || decade is 0 or 1 ? Numerals.Short(value) : Numerals.Scientific(value));
                }
                else if (mantissa == 1 || (stride == 1 && mantissa != 1.5))
                {
                    ticks.Minor.Add(value);
                }
            }
        }

        return ticks;
    }
}
