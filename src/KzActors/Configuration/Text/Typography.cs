using System.Globalization;

namespace KzActors.Configuration.Text;

/// <summary>What word processors, web pages and PDFs put in place of the characters that were meant.</summary>
internal static class Typography
{
    public static bool IsSpace(char c) => char.IsWhiteSpace(c) || IsInvisible(c);

    public static bool IsDoubleQuote(char c) => c is '"' or '“' or '”' or '„' or '«' or '»';

    public static bool IsSingleQuote(char c) => c is '\'' or '‘' or '’' or '‚';

    /// <summary>The text with ordinary spaces and minus signs, no invisible marks and no space at either end.</summary>
    public static string Plain(string text) =>
        System.Text.Ascii.IsValid(text)
            ? text.Trim()
            : string.Concat(text.Where(c => !IsInvisible(c)).Select(Plain)).Trim();

    private static char Plain(char c) => c switch
    {
        '\u2212' or (>= '\u2010' and <= '\u2014') => '-',
        > '\u007F' when char.IsWhiteSpace(c) => ' ',
        _ => c,
    };

    private static bool IsInvisible(char c) => c > '\u007F' && char.GetUnicodeCategory(c) == UnicodeCategory.Format;
}
