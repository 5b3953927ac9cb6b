using System.Globalization;
using System.Text;
using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>The words of HOCON: spaces, comments, and quoted and unquoted text.</summary>
internal sealed class HoconScanner(Source source)
{
    public const string Reserved = "$\"{}[]:=,+#`^?!@*&\\";

    private readonly string _text = source.Text;

    public int Position { get; set; }

    public Origin Here => source.At(Position);

    public bool AtEnd => Position == _text.Length;

    public char Next => Peek(0);

    public bool AtLineEnd => Next is '\n' or '#' || (Next == '/' && Peek(1) == '/');

    public bool AtQuote => Typography.IsDoubleQuote(Next) || Typography.IsSingleQuote(Next);

    public bool AtText => AtQuote || AtUnquoted;

    private bool AtSpace => Next != '\n' && Typography.IsSpace(Next);

    private bool AtUnquoted => Next switch
    {
        '\0' => false,
        '/' => Peek(1) != '/',

        // HOCON reserves '+', but +1 and 1e+3 are numbers to anyone who types them.
        '+' => char.IsAsciiDigit(Peek(1)) || Peek(1) == '.',
        var c => !Reserved.Contains(c) && !Typography.IsSpace(c) && !Typography.IsDoubleQuote(c),
    };

    /// <summary>Steps over this text, in any letter case, if it comes next.</summary>
    public bool Take(string text)
    {
        bool found = _text.AsSpan(Position).StartsWith(text, StringComparison.OrdinalIgnoreCase);
        Position += found ? text.Length : 0;
        return found;
    }

    /// <summary>Steps over spaces within a line.</summary>
    public void SkipSpaces()
    {
        while (AtSpace)
        {
            Position++;
        }
    }

    /// <summary>Steps over spaces, comments and line ends.</summary>
    public void SkipGap()
    {
        for (SkipSpaces(); AtLineEnd; SkipSpaces())
        {
            Position = _text.IndexOf('\n', Position) is >= 0 and var end ? end + 1 : _text.Length;
        }
    }

    /// <summary>
    /// One piece of a key or value: quoted text, unquoted text or a run of spaces. Null if none is next.
    /// </summary>
    public HoconText? Piece()
    {
        int start = Position;
        if (AtQuote)
        {
            return new HoconText(Here, ThreeQuotesAt(0) ? TripleQuoted() : Quoted(), quoted: true);
        }

        SkipSpaces();
        for (bool blank = Position > start; !blank && AtUnquoted;)
        {
            Position++;
        }

        return Position == start ? null : new HoconText(source.At(start), _text[start..Position], quoted: false);
    }

    private char Peek(int ahead) => Position + ahead < _text.Length ? _text[Position + ahead] : '\0';

    private bool ThreeQuotesAt(int ahead) =>
        Typography.IsDoubleQuote(Peek(ahead))
        && Typography.IsDoubleQuote(Peek(ahead + 1))
        && Typography.IsDoubleQuote(Peek(ahead + 2));

    private string TripleQuoted()
    {
        var opening = Here;
        for (Position += 3; !ThreeQuotesAt(0) || ThreeQuotesAt(1); Position++)
        {
            if (AtEnd)
            {
                throw opening.Error($"these triple quotes are never closed.");
            }
        }

        Position += 3;
        return _text[(opening.Offset + 3)..(Position - 3)];
    }

    private string Quoted()
    {
        var (opening, quote) = (Here, Next);

        // Between straight quotes a curly one is text, unless nothing else on the line could close them.
        var text = quote == '"' ? QuotedUntil(opening, c => c == '"') : null;
        text ??= QuotedUntil(
            opening, Typography.IsSingleQuote(quote) ? Typography.IsSingleQuote : Typography.IsDoubleQuote)
            ?? throw opening.Error($"a quote on this line is never closed.");
        return text;
    }

    private string? QuotedUntil(Origin opening, Func<char, bool> closes)
    {
        var text = new StringBuilder();
        for (Position = opening.Offset + 1; !closes(Next); Position++)
        {
            if (AtEnd || Next == '\n')
            {
                return null;
            }

            text.Append(Next == '\\' ? Escaped() : Next.ToString());
        }

        Position++;
        return text.ToString();
    }

    /// <summary>Ends on the last character of the escape.</summary>
    private string Escaped()
    {
        if ("\"\\/bfnrt".IndexOf(Peek(1)) is >= 0 and var simple)
        {
            Position++;
            return "\"\\/\b\f\n\r\t"[simple].ToString();
        }

        var text = CodeAt(0) switch
        {
            { } high when CodeAt(6) is { } low && char.IsSurrogatePair(high, low) => $"{high}{low}",
            { } code when !char.IsSurrogate(code) => code.ToString(),
            _ => throw Here.Error($"a backslash in quotes starts an escape. In a path, write / or \\\\."),
        };
        Position += 6 * text.Length - 1;
        return text;
    }

    private char? CodeAt(int ahead) =>
        Peek(ahead) == '\\' && Peek(ahead + 1) == 'u' && Peek(ahead + 5) != '\0' && ushort.TryParse(
            _text.AsSpan(Position + ahead + 2, 4), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture,
                out var code)
            ? (char)code
            : null;
}
