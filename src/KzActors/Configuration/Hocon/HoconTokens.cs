using System.Globalization;
using KzActors.Configuration.Text;
using Pidgin;
using static Pidgin.Parser;
using static Pidgin.Parser<char>;

namespace KzActors.Configuration.Hocon;

/// <summary>The words of HOCON: spaces, comments, and quoted and unquoted text.</summary>
internal sealed class HoconTokens
{
    public const string Reserved = "$\"{}[]:=,+#`^?!@*&\\";

    private static readonly Parser<char, char> Space = Token(c => c != '\n' && Typography.IsSpace(c));

    private static readonly Parser<char, Unit> Comment =
        Char('#').Or(Try(Char('/').Then(Char('/')))).Then(Token(c => c != '\n').SkipMany());

    // HOCON reserves '+', but +1 and 1e+3 are numbers to anyone who types them.
    private static readonly Parser<char, char> UnquotedCharacter = OneOf(
        Token(c => c != '/' && !Reserved.Contains(c) && !Typography.IsSpace(c) && !Typography.IsDoubleQuote(c)),
        Try(Char('/').Before(Not(Char('/')))),
        Try(Char('+').Before(Lookahead(Token(c => char.IsAsciiDigit(c) || c == '.')))));

    private readonly Source _source;

    public HoconTokens(Source source)
    {
        _source = source;
        Here = CurrentOffset.Select(offset => source.At(offset));
        Quoted = Located(
            OneOf(TripleQuoted(), InQuotes(c => c == '"'), InQuotes(Typography.IsDoubleQuote), InQuotes(Typography.IsSingleQuote)),
            quoted: true);
        Text = OneOf(Quoted, Located(UnquotedCharacter.AtLeastOnceString()), Located(Space.AtLeastOnceString()));
    }

    /// <summary>Spaces within a line.</summary>
    public static Parser<char, Unit> Spaces { get; } = Space.SkipMany();

    /// <summary>Spaces, comments and line ends.</summary>
    public static Parser<char, Unit> Gap { get; } = Token(Typography.IsSpace).SkipAtLeastOnce().Or(Comment).SkipMany();

    public static Parser<char, Unit> LineEnd { get; } = Comment.Or(Char('\n').IgnoreResult());

    public Parser<char, Origin> Here { get; }

    public Parser<char, HoconText> Quoted { get; }

    /// <summary>One piece of a key or value: quoted text, unquoted text or a run of spaces.</summary>
    public Parser<char, HoconText> Text { get; }

    /// <summary>Ends the parse with a message of our own, which says more than a list of expected characters.</summary>
    public Parser<char, T> Refuse<T>(Func<Origin, InputException> error) => Here.Select<T>(at => throw error(at));

    private Parser<char, HoconText> Located(Parser<char, string> text, bool quoted = false) =>
        Map((offset, found) => new HoconText(_source.At(offset), found, quoted), CurrentOffset, text);

    private Parser<char, string> TripleQuoted()
    {
        var quote = Token(Typography.IsDoubleQuote);
        var three = quote.Then(quote).Then(quote);
        var body = Not(Try(three.Then(Not(quote)))).Then(Any).ManyString();
        return Here.Before(Try(three)).Then(opening =>
            body.Before(three.Or(Refuse<char>(_ => opening.Error($"these triple quotes are never closed.")))));
    }

    private Parser<char, string> InQuotes(Func<char, bool> isQuote)
    {
        var code = Token(char.IsAsciiHexDigit).RepeatString(4)
            .Select(digits => (char)int.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture));
        var escape = Char('\\').Then(OneOf(
            Token(c => "\"\\/bfnrt".Contains(c)).Select(c => "\"\\/\b\f\n\r\t"["\"\\/bfnrt".IndexOf(c)]),
            Try(Char('u').Then(code)),
            Refuse<char>(at => at.Error($"a backslash in quotes starts an escape. In a path, write / or \\\\."))));
        return Token(isQuote)
            .Then(Token(c => c is not ('\\' or '\n') && !isQuote(c)).Or(escape).ManyString())
            .Before(Token(isQuote).Or(Refuse<char>(at => at.Error($"a quote on this line is never closed."))));
    }
}
