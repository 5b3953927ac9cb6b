using KzActors.Configuration.Text;
using Pidgin;
using static KzActors.Configuration.Hocon.HoconTokens;
using static Pidgin.Parser;
using static Pidgin.Parser<char>;

namespace KzActors.Configuration.Hocon;

/// <summary>The grammar of the HOCON specification, for one file. Nothing in the file is skipped or guessed at.</summary>
internal sealed class HoconParser
{
    /// <summary>A comma or a line end; a closing bracket or the end of the file needs neither.</summary>
    private static readonly Parser<char, Unit> Separator = Spaces.Then(OneOf(
        Char(',').Then(Gap),
        LineEnd.Then(Gap).Before(Char(',').Then(Gap).Optional()),
        Lookahead(Token(c => c is '}' or ']')).IgnoreResult(),
        End));

    private readonly HoconDocument _document;
    private readonly HoconTokens _tokens;
    private readonly string[] _includedAt;

    /// <summary>The keys that lead to the value being read, with a null for each list on the way.</summary>
    private readonly List<string?> _path;

    private readonly Parser<char, HoconValue> _value;
    private readonly Parser<char, List<HoconField>> _fields;

    private HoconParser(Source source, HoconDocument document, IEnumerable<string?> includedAt)
    {
        _document = document;
        _tokens = new HoconTokens(source);
        _path = [.. includedAt];
        _includedAt = [.. _path.OfType<string>()];

        var part = OneOf(_tokens.Text.Cast<HoconValue>(), Object(), List(), Substitution());
        _value = part.AtLeastOnce().Select(Concatenate);
        _fields = Gap.Then(Include().Or(Field()).Before(Separator).Many())
            .Select(groups => groups.SelectMany(fields => fields).ToList());
    }

    public static List<HoconField> Parse(Source source, HoconDocument document, IEnumerable<string?> includedAt)
    {
        var parser = new HoconParser(source, document, includedAt);
        var braced = parser.Object().Before(Gap).Select(root => ((HoconObject)root).Fields.ToList());
        var result = Gap.Then(braced.Or(parser._fields)).Before(End.Or(parser._tokens.Refuse<Unit>(Unexpected)))
            .Parse(source.Text);
        return result.Success ? result.Value : throw Unexpected(source.At(result.Error!.ErrorOffset));
    }

    private Parser<char, HoconValue> Object() => _tokens.Here.Before(Char('{')).Then(opening =>
        _fields.Before(Closing('}', opening)).Select<HoconValue>(fields => new HoconObject(opening, fields)));

    private Parser<char, HoconValue> List() => _tokens.Here.Before(Char('[')).Then(opening =>
    {
        Enter([null], opening);
        return Gap.Then(_value.Before(Separator).Many()).Before(Closing(']', opening)).Select<HoconValue>(found =>
        {
            Leave(1);
            var items = found.ToList();
            DecimalCommas.RefuseIn(items);
            return new HoconList(opening, items);
        });
    });

    private Parser<char, HoconValue> Substitution() => Map<char, Origin, Maybe<char>, string[], HoconValue>(
        (at, optional, path) => _document.Refer(
            new HoconSubstitution(at, path, optional.HasValue) { IncludedAt = _includedAt }),
        _tokens.Here.Before(Try(String("${"))),
        Char('?').Optional(),
        Key().Before(Char('}')));

    private Parser<char, List<HoconField>> Field()
    {
        var sign = Gap.Then(OneOf(Token(c => c is '=' or ':'), Try(Char('+').Before(Char('='))), Lookahead(Char('{'))));
        return Map((at, keys) => new KeyAt(at, keys), _tokens.Here, Key()).Then(key =>
        {
            Enter(key.Path, key.Origin);
            return Map(
                (found, value) => Assign(key, found == '+' ? Appended(value) : value),
                Try(sign).Or(_tokens.Refuse<char>(next => NoValue(key, next))),
                Gap.Then(_value.Or(_tokens.Refuse<HoconValue>(next => NoValue(key, next)))));
        });
    }

    private List<HoconField> Assign(KeyAt key, HoconValue value)
    {
        Leave(key.Path.Length);
        for (int inner = key.Path.Length - 1; inner > 0; inner--)
        {
            value = new HoconObject(key.Origin, [new HoconField(key.Origin, key.Path[inner], value)]);
        }

        return [new HoconField(key.Origin, key.Path[0], value)];
    }

    /// <summary><c>a += b</c> means <c>a = ${?a} [b]</c>.</summary>
    private HoconConcatenation Appended(HoconValue item) => new(item.Origin,
        [new HoconSubstitution(item.Origin, [.. _path.OfType<string>()], optional: true), new HoconList(item.Origin, [item])]);

    private Parser<char, List<HoconField>> Include()
    {
        var wrapper = Try(Letter.AtLeastOnceString().Before(Char('('))).Before(Spaces);
        var keyword = Try(CIString("include").Then(Spaces).Then(Lookahead(wrapper.IgnoreResult().Or(_tokens.Quoted.IgnoreResult()))));
        return keyword.Then(wrapper.Many()).Select(found => found.ToList()).Then(wrappers =>
            _tokens.Quoted.Before(Spaces.Then(Char(')')).Repeat(wrappers.Count)).Select(file =>
                wrappers.Find(kind => kind.ToUpperInvariant() is not ("FILE" or "REQUIRED")) is { } other
                    ? throw file.Origin.Error($"include reads local files only, not {other}(...).")
                    : _document.Include(file, _path)));
    }

    private Parser<char, string[]> Key() => _tokens.Text.AtLeastOnce().Select(found =>
    {
        var pieces = Trimmed(found);
        var keys = new List<System.Text.StringBuilder> { new() };
        foreach (var piece in pieces)
        {
            var parts = piece.Quoted ? [piece.Text] : piece.Text.Split('.');
            keys[^1].Append(parts[0]);
            keys.AddRange(parts.Skip(1).Select(part => new System.Text.StringBuilder(part)));
        }

        string[] path = [.. keys.Select(key => Typography.Plain(key.ToString()))];
        return path.Contains("") ? throw found.First().Origin.Error($"a key, or a part of it between dots, is empty.") : path;
    });

    private Parser<char, char> Closing(char bracket, Origin opening) => Char(bracket).Or(_tokens.Refuse<char>(at =>
        at.Offset < at.Source.Text.Length ? Unexpected(at)
            : opening.Error($"the '{opening.Source.Text[opening.Offset]}' on this line is never closed.")));

    private void Enter(string?[] keys, Origin at)
    {
        _path.AddRange(keys);
        if (_path.Count > Limits.Nesting)
        {
            throw at.Error($"blocks and lists are nested deeper than the limit of {Limits.Nesting}.");
        }
    }

    private void Leave(int keys) => _path.RemoveRange(_path.Count - keys, keys);

    private static HoconValue Concatenate(IEnumerable<HoconValue> found)
    {
        var parts = Trimmed(found);
        if (parts.Count > 1 && parts.Find(part => part is HoconObject or HoconList) is { } block
            && parts.Find(part => part is HoconText { IsBlank: false }) is { } text)
        {
            throw text.Origin.Error(
                $"text stands beside a {(block is HoconList ? "list" : "block")}. Put a comma or a new line between settings.");
        }

        return parts.Count == 1 ? parts[0] : new HoconConcatenation(found.First().Origin, parts);
    }

    private static List<T> Trimmed<T>(IEnumerable<T> parts)
        where T : HoconValue
    {
        var trimmed = parts.SkipWhile(part => part is HoconText { IsBlank: true }).ToList();
        if (trimmed is [.., HoconText { IsBlank: true }])
        {
            trimmed.RemoveAt(trimmed.Count - 1);
        }

        return trimmed;
    }

    private static InputException NoValue(KeyAt key, Origin next)
    {
        var before = key.Origin.Source.Text.AsSpan(0, key.Origin.Offset);
        var name = string.Join('.', key.Path);
        return before is [.., >= '0' and <= '9', ','] && char.IsAsciiDigit(name[0]) ? DecimalCommas.Error(key.Origin)
            : name.Contains(')') ? key.Origin.Error($"an expression with a comma in it needs quotes around it.")
            : next.Source.Text.AsSpan(next.Offset) is [not ('}' or ',' or '#') and var c, ..] && Reserved.Contains(c) ? Unexpected(next)
            : key.Origin.Error($"'{name}' has no value. Write key = value.");
    }

    private static InputException Unexpected(Origin at) => at.Source.Text.AsSpan(at.Offset) switch
    {
        [] => at.Error($"the text ends too early."),
        ['\n', ..] => at.Error($"the line ends too early."),
        [('}' or ']') and var c, ..] => at.Error($"stray '{c}': it closes nothing that is open here."),
        [',', ..] => at.Error($"stray comma."),
        [('=' or ':') and var c, ..] => at.Error(
            $"unexpected '{c}'. Put a comma or a new line between settings, and quotes around text that contains '{c}'."),
        [('*' or '^' or '+' or '!' or '&' or '?' or '@' or '\\' or '`' or '$') and var c, ..] =>
            at.Error($"'{c}' is only allowed in quotes. Put the whole value in quotes, as in rate = \"k * A\"."),
        [var c, ..] => at.Error($"unexpected '{c}'."),
    };

    private sealed record KeyAt(Origin Origin, string[] Path);
}
