using System.Text;
using OxyPlot;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>
/// Italics, subscripts and superscripts inside a plain string, for figures and pages alike. The marks are control
/// characters, which <see cref="Plain"/> removes from a user's text, so a name can never act as markup.
/// </summary>
internal static class Lettering
{
    /// <summary>The size of a subscript or superscript, as a fraction of the text's.</summary>
    public const double ScriptSize = 0.72;

    private const char ItalicMark = '\u0001', SubscriptMark = '\u0002', SuperscriptMark = '\u0003';

    /// <summary>Stands for an opening brace, which after ^ or _ is OxyPlot's own markup.</summary>
    private const char Brace = '\u0004';

    public static string Italic(string text) => $"{ItalicMark}{text}{ItalicMark}";

    public static string Sub(string text) => $"{SubscriptMark}{text}{SubscriptMark}";

    public static string Sup(string text) => $"{SuperscriptMark}{text}{SuperscriptMark}";

    /// <summary>A user's text, to be shown as it is.</summary>
    public static string Plain(string text)
    {
        var plain = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            plain.Append(rune.Value switch
            {
                '{' => Brace.ToString(),
                '\n' or '\t' => rune.ToString(),
                0xFFFE or 0xFFFF => "\uFFFD",
                _ => Rune.IsControl(rune) ? " " : rune.ToString(),
            });
        }

        return plain.ToString();
    }

    public static List<TextRun> Runs(string text)
    {
        List<TextRun> runs = [];
        bool italic = false;
        for (int start = 0, end = 0, level = 0; end <= text.Length; end++)
        {
            char mark = end < text.Length ? text[end] : ItalicMark;
            if (mark is not (ItalicMark or SubscriptMark or SuperscriptMark))
            {
                continue;
            }

            if (end > start)
            {
                runs.Add(new TextRun(text[start..end].Replace(Brace, '{'), italic, level));
            }

            start = end + 1;
            italic ^= mark == ItalicMark;
            level = mark == ItalicMark ? level : level != 0 ? 0 : mark == SubscriptMark ? -1 : 1;
        }

        return runs;
    }

    public static string WithoutMarks(string text) => string.Concat(Runs(text).Select(run => run.Text));

    /// <summary>The width in Helvetica, from its published metrics: no font need be installed.</summary>
    public static double Width(string text, double size)
    {
        double ems = 0;
        foreach (var run in Runs(text))
        {
            foreach (char letter in run.Text)
            {
                ems += Ems(letter) * (run.Level == 0 ? 1 : ScriptSize);
            }
        }

        return ems * size;
    }

    /// <summary>The text, cut short with an ellipsis if it is wider than <paramref name="room"/>.</summary>
    public static string Shorten(string text, double size, double room)
    {
        if (Width(text, size) <= room)
        {
            return text;
        }

        int length = Math.Min(text.Length, 200);
        while (length > 1 && (Width(text[..length] + "…", size) > room || char.IsHighSurrogate(text[length - 1])))
        {
            length--;
        }

        return text[..length] + "…";
    }

    private static double Ems(char letter)
    {
        var helvetica = StandardFonts.Helvetica.RegularFont;
        return letter switch
        {
            >= ' ' and <= '~' => helvetica.Widths[letter - helvetica.FirstChar] / 1000.0,
            not '…' and < '\u2E80' => 0.58,
            _ => 1,
        };
    }
}

/// <param name="Level">−1 for a subscript, 1 for a superscript.</param>
internal sealed record TextRun(string Text, bool Italic, int Level)
{
    /// <summary>The height of the run's baseline above the line's, as a fraction of the font size.</summary>
    public double Rise => Level switch { < 0 => -0.22, > 0 => 0.38, _ => 0 };
}
