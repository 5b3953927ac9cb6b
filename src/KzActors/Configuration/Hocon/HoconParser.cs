using System.Text;
using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>
/// The grammar of the HOCON specification, for one file. Nothing in the file is skipped or guessed at.
/// </summary>
internal sealed class HoconParser
{
    private readonly HoconDocument _document;
    private readonly HoconScanner _scanner;
    private readonly string[] _includedAt;

    /// <summary>The keys that lead to the value being read, with a null for each list on the way.</summary>
    private readonly List<string?> _path;

    private readonly SyntaxErrors _errors = new();

    private HoconParser(Source source, HoconDocument document, IEnumerable<string?> includedAt)
    {
        _document = document;
        _scanner = new HoconScanner(source);
        _path = [.. includedAt];
        _includedAt = [.. _path.OfType<string>()];
    }

    public static List<HoconField> Parse(Source source, HoconDocument document, IEnumerable<string?> includedAt) =>
        new HoconParser(source, document, includedAt).Root();

    private List<HoconField> Root()
    {
        _scanner.SkipGap();
        List<HoconField> fields = _scanner.Next == '{' ? [.. Object().Fields] : Fields(_scanner.Here);
        _scanner.SkipGap();
        return _scanner.AtEnd ? fields : throw _errors.Unexpected(_scanner.Here);
    }

    private HoconObject Object()
    {
        var opening = _scanner.Here;
        _scanner.Position++;
        var fields = Fields(opening);
        Close("}", opening);
        return new HoconObject(opening, fields);
    }

    private List<HoconField> Fields(Origin opening)
    {
        var fields = new List<HoconField>();
        for (_scanner.SkipGap(); _scanner.AtText; Separator())
        {
            fields.AddRange(Include() ?? [Field(opening)]);
        }

        return fields;
    }

    private HoconList List()
    {
        var opening = _scanner.Here;
        var items = new List<HoconValue>();
        Enter([null], opening);
        _scanner.Position++;
        for (_scanner.SkipGap(); Value() is { } item; Separator())
        {
            items.Add(item);
        }

        Close("]", opening);
        Leave(1);
        NumberLists.RefuseAmbiguous(items);
        return new HoconList(opening, items);
    }

    /// <summary>A comma or a line end; a closing bracket or the end of the file needs neither.</summary>
    private void Separator()
    {
        _scanner.SkipSpaces();
        if (!_scanner.AtLineEnd && !_scanner.AtEnd && _scanner.Next is not (',' or '}' or ']'))
        {
            throw _errors.Unexpected(_scanner.Here);
        }

        _scanner.SkipGap();
        _scanner.Take(",");
        _scanner.SkipGap();
    }

    private void Close(string bracket, Origin opening)
    {
        var closing = _scanner.Here;
        if (!_scanner.Take(bracket))
        {
            throw _scanner.AtEnd ? _errors.NeverClosed(opening) : _errors.Unexpected(closing);
        }

        _errors.NotePair(opening, closing);
    }

    private HoconField Field(Origin opening)
    {
        var at = _scanner.Here;
        var keys = Key();
        Enter(keys, at);
        _scanner.SkipGap();
        bool appends = _scanner.Take("+=");
        if (!appends && !_scanner.Take("=") && !_scanner.Take(":") && _scanner.Next != '{')
        {
            throw _errors.NoValue(at, keys, _scanner.Here);
        }

        _scanner.SkipSpaces();
        bool onNextLine = _scanner.AtLineEnd;
        _scanner.SkipGap();
        var value = Value() ?? throw _errors.NoValue(at, keys, _scanner.Here);
        if (onNextLine && _scanner.Next is '=' or ':')
        {
            throw _errors.NoValue(at, keys, at);
        }

        // a += b means a = ${?a} [b].
        if (appends)
        {
            var earlier = new HoconSubstitution(at, [.. _path.OfType<string>()], optional: true);
            value = new HoconConcatenation(at, [earlier, new HoconList(at, [value])]);
        }

        Leave(keys.Length);
        for (int inner = keys.Length - 1; inner > 0; inner--)
        {
            value = new HoconObject(at, [new HoconField(at, keys[inner], value)]);
        }

        return new HoconField(at, keys[0], value) { Within = opening };
    }

    private HoconValue? Value()
    {
        var parts = new List<HoconValue>(1);
        while (Part() is { } part)
        {
            parts.Add(part);
        }

        if (parts is [.., HoconText { IsBlank: true }])
        {
            parts.RemoveAt(parts.Count - 1);
        }

        if (parts.Count > 1 && parts.Find(part => part is HoconObject or HoconList) is { } block
            && parts.Find(part => part is HoconText { IsBlank: false }) is { } text)
        {
            throw SyntaxErrors.TextBeside(block, text);
        }

        return parts.Count > 1 ? new HoconConcatenation(parts[0].Origin, parts) : parts.FirstOrDefault();
    }

    private HoconValue? Part() => _document.Counted(_scanner.Next switch
    {
        '{' => Object(),
        '[' => List(),
        '$' => Substitution(),
        _ => (HoconValue?)_scanner.Piece(),
    });

    private HoconSubstitution Substitution()
    {
        var at = _scanner.Here;
        if (!_scanner.Take("${"))
        {
            throw _errors.Unexpected(at);
        }

        bool optional = _scanner.Take("?");
        var substitution = new HoconSubstitution(at, Key(), optional) { IncludedAt = _includedAt };
        return _scanner.Take("}") ? _document.Refer(substitution) : throw _errors.Unexpected(_scanner.Here);
    }

    /// <summary>The fields of an included file, or null if <c>include</c> is not next or is only a key.</summary>
    private List<HoconField>? Include()
    {
        var at = _scanner.Here;
        if (!_scanner.Take("include"))
        {
            return null;
        }

        int brackets = 0;
        for (_scanner.SkipSpaces(); _scanner.Take("file(") || _scanner.Take("required("); _scanner.SkipSpaces())
        {
            brackets++;
        }

        if (_scanner.Take("url(") || _scanner.Take("classpath("))
        {
            throw at.Error($"include reads local files only.");
        }

        if (!_scanner.AtQuote)
        {
            _scanner.Position = at.Offset;
            return brackets == 0 ? null : throw at.Error($"the name of an included file needs quotes around it.");
        }

        var file = _scanner.Piece()!;
        for (; brackets > 0; brackets--)
        {
            _scanner.SkipSpaces();
            if (!_scanner.Take(")"))
            {
                throw at.Error($"a '(' is never closed.");
            }
        }

        return _document.Include(file, _path);
    }

    private string[] Key()
    {
        var at = _scanner.Here;
        var keys = new List<StringBuilder> { new() };
        while (_document.Counted(_scanner.Piece()) is { } piece)
        {
            var parts = piece.Quoted ? [piece.Text] : piece.Text.Split('.', Limits.Nesting + 1);
            keys[^1].Append(parts[0]);
            keys.AddRange(parts.Skip(1).Select(part => new StringBuilder(part)));
        }

        string[] path = [.. keys.Select(key => Typography.Plain(key.ToString()))];
        return path.Contains("") ? throw at.Error($"a key, or a part of it between dots, is empty.") : path;
    }

    private void Enter(string?[] keys, Origin at)
    {
        _path.AddRange(keys);
        if (_path.Count > Limits.Nesting)
        {
            throw at.Error($"blocks and lists are nested deeper than the limit of {Limits.Nesting}.");
        }
    }

    private void Leave(int keys) => _path.RemoveRange(_path.Count - keys, keys);
}
