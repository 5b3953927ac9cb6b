using System.Globalization;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>Numbers as a journal prints them. One that does not exist is a dash.</summary>
internal static class Numerals
{
    public const string None = "–";

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => $"{Count(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>At most <paramref name="digits"/> significant digits.</summary>
    public static string Short(double? number, int digits = 4)
    {
        string text = Rounded(number, digits);
        return text.Contains('.') && !text.Contains('×') ? text.TrimEnd('0').TrimEnd('.') : text;
    }

    /// <summary>With its trailing zeros, for a column of a table.</summary>
    public static string Rounded(double? number, int digits)
    {
        if (number is not { } value || !double.IsFinite(value))
        {
            return None;
        }

        if (value != 0 && Math.Abs(value) is < 1e-4 or >= 1e6)
        {
            return Scientific(value, digits);
        }

        return Fixed(value, value == 0 ? 0 : Math.Max(0, digits - 1 - Decade(value)));
    }

    public static string Scientific(double value, int digits = 4)
    {
        string[] parts = Math.Abs(value).ToString($"0.{new string('#', digits - 1)}e0", CultureInfo.InvariantCulture)
            .Split('e');
        return value == 0 ? "0"
            : (value < 0 ? "−" : "") + (parts[0] == "1" ? "" : parts[0] + "×") + PowerOfTen(parts[1]);
    }

    public static string Fixed(double value, int decimals)
    {
        string text = Math.Abs(value).ToString($"F{decimals}", CultureInfo.InvariantCulture);
        return value < 0 && text.AsSpan().ContainsAnyInRange('1', '9') ? "−" + text : text;
    }

    /// <summary>The error to two digits, and the value to the same place.</summary>
    public static string WithError(double? value, double? error)
    {
        if (value is not { } mean || !double.IsFinite(mean) || error is not { } width
            || !double.IsFinite(width) || width <= 1e-12 * Math.Abs(mean))
        {
            return Short(value);
        }

        int decade = Decade(Math.Max(Math.Abs(mean), width));
        if (decade is >= -3 and < 6)
        {
            int decimals = Math.Max(0, 1 - Decade(width));
            return $"{Fixed(mean, decimals)} ± {Fixed(width, decimals)}";
        }

        double unit = Math.Pow(10, decade);
        return $"({WithError(mean / unit, width / unit)})×{PowerOfTen(decade.ToString(CultureInfo.InvariantCulture))}";
    }

    public static string Percent(double fraction) => (fraction >= 0.0005 ? "+" : "") + Fixed(100 * fraction, 1) + "%";

    public static int Decade(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)) + 1e-9);

    private static string PowerOfTen(string exponent) => "10" + Lettering.Sup(exponent.Replace('-', '−'));
}
