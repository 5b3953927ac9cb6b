using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>A file with everything that it includes, and the <c>--set</c> options laid over it.</summary>
internal sealed class HoconDocument
{
    private readonly Stack<string> _open = new();
    private readonly HashSet<string> _referred = new(StringComparer.OrdinalIgnoreCase);
    private readonly Budget _includes = new(Limits.Includes, "includes");
    private readonly Budget _values = new(Limits.Values, "keys and values");
    private long _length;

    private HoconDocument()
    {
    }

    public static Setting Read(Source source, IEnumerable<string>? overrides = null)
    {
        var document = new HoconDocument();
        var fields = document.Parse(source, source.At(0), []);
        fields.AddRange((overrides ?? []).Select(document.Override));
        var root = new HoconObject(source.At(0), fields);
        return new Setting(new HoconResolver(root, document._referred), "", "", root.Origin, root);
    }

    public HoconSubstitution Refer(HoconSubstitution substitution)
    {
        _referred.Add(substitution.Path[0]);
        return substitution;
    }

    public T? Counted<T>(T? value)
        where T : HoconValue
    {
        if (value is not (null or HoconText { IsBlank: true }))
        {
            _values.Spend(1, value.Origin);
        }

        return value;
    }

    /// <summary>Unlike the specification, a missing file is an error: the run would silently be another one.</summary>
    public List<HoconField> Include(HoconText file, IEnumerable<string?> at)
    {
        if (file.Text.Contains("://") || file.Text is ['\\' or '/', '\\' or '/', ..])
        {
            throw file.Origin.Error($"include reads local files only.");
        }

        _includes.Spend(1, file.Origin);
        var path = file.Origin.Source.Locate(file.Text);
        bool lacksExtension = !File.Exists(path) && File.Exists(path + ".conf");
        var source = Source.Load(lacksExtension ? path + ".conf" : path, file.Origin);
        return _open.Any(open => File.Exists(open) && Path.GetFullPath(open) == Path.GetFullPath(source.Name))
                ? throw file.Origin.Error($"a cycle of includes: '{source.Name}' ends up including itself.")
            : _open.Count > Limits.IncludeDepth
                ? throw file.Origin.Error($"includes are nested deeper than the limit of {Limits.IncludeDepth}.")
            : Parse(source, file.Origin, at);
    }

    private List<HoconField> Parse(Source source, Origin namedAt, IEnumerable<string?> includedAt)
    {
        if ((_length += source.Text.Length) > Limits.FileBytes)
        {
            throw namedAt.Error(
                $"the text, with its includes, is larger than the limit of {Limits.FileBytes >> 20} MB.");
        }

        _open.Push(source.Name);
        var fields = HoconParser.Parse(source, this, includedAt);
        _open.Pop();
        return fields;
    }

    private HoconField Override(string option)
    {
        var source = new Source("--set", option) { IsOption = true };
        if (option.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] key, [var first, ..] value])
        {
            throw source.At(0).Error($"write KEY=VALUE, as in --set replicas=10.");
        }

        // The shell has taken the quotes away, so a plain value is whatever follows the sign.
        bool plain = first is not ('[' or '{' or '$') && !Typography.IsDoubleQuote(first)
            && !Typography.IsSingleQuote(first);
        if (!plain)
        {
            return Parse(source, source.At(0), []) is [var only]
                ? only
                : throw source.At(0).Error($"set one key at a time.");
        }

        var keys = key.Split('.').Select(Typography.Plain).Reverse().ToList();
        if (keys.Contains(""))
        {
            throw source.At(0).Error($"a key, or a part of it between dots, is empty.");
        }

        return keys.Skip(1).Aggregate(
            new HoconField(source.At(0), keys[0], new HoconText(source.At(0), value, quoted: false)),
            (inner, outer) => new HoconField(inner.Origin, outer, new HoconObject(inner.Origin, [inner])));
    }
}
