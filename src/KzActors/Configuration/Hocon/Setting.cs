using System.Globalization;
using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>
/// One key's value, read as a type. Asking for the wrong type is the user's error, reported at its line.
/// </summary>
internal sealed class Setting(HoconResolver resolver, string path, string key, Origin origin, HoconValue value)
{
    /// <summary>All the keys that lead here, joined by dots.</summary>
    public string Path { get; } = path;

    public string Key { get; } = key;

    public Origin Origin { get; } = origin;

    /// <summary>Shared by all the expressions of the document.</summary>
    public Budget Terms => resolver.Terms;

    private List<HoconField> Definitions { get; init; } = [];

    public bool IsBlock => value is HoconObject;

    public bool IsList => value is HoconList;

    public InputException Error(FormattableString cause) => Origin.Error(cause);

    /// <summary>Whether the value is this word, in any letter case.</summary>
    public bool Is(string word) =>
        value is HoconText text && Typography.Plain(text.Text).Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>A block of the product's own keys, in any letter case. Any other key is refused.</summary>
    public Block Block(params string[] keys)
    {
        var settings = Members(StringComparer.OrdinalIgnoreCase);
        var unknown = settings.Where(setting => !keys.Contains(setting.Key, StringComparer.OrdinalIgnoreCase));
        foreach (var setting in unknown)
        {
            // A top-level key of the user's own is no mistake if it is there to be substituted.
            if (Path != "" || !resolver.IsReferredTo(setting.Key))
            {
                var place = Path == "" ? "" : $" in {Path}";
                throw setting.Error($"unknown key '{setting.Key}'{place}.{Spelling.Hint(setting.Key, keys)}");
            }
        }

        return new Block(this, settings);
    }

    /// <summary>
    /// Refuses a key that stands twice in one pair of braces. HOCON would keep only the later, but a reaction that was
    /// copied and not renamed is a mistake.
    /// </summary>
    /// <param name="having">Counts only blocks with this key, so that one block can still be given in parts.</param>
    public Setting Once(string? having = null)
    {
        var seen = new Dictionary<Origin, HoconField>();
        var whole = Definitions.Where(field => field.Within is not null
            && (having is null || (field.Value is HoconObject block && block.Find(having, anyCase: true).Any())));
        return whole.FirstOrDefault(field => !seen.TryAdd(field.Within!, field)) is not { } again ? this
            : throw again.Origin.Error($"{Path} is given twice, here and on line {seen[again.Within!].Origin.Line}.");
    }

    /// <summary>One of the product's keys, without a look at the others.</summary>
    public Setting? Peek(string name) =>
        value is HoconObject block ? Member([.. block.Find(name, anyCase: true)]) : null;

    /// <summary>A block whose keys are the user's names, in the order that they first appear.</summary>
    public List<Setting> Named() => Members(StringComparer.Ordinal);

    /// <summary>The items of a list; any other value is a list of one.</summary>
    public List<Setting> Items() => value is not HoconList list ? [this] :
    [
        .. from item in list.Items
           let resolved = resolver.Resolve(item)
           where resolved is not null
           select new Setting(resolver, Path, Key, item.Origin, resolved),
    ];

    public int ItemCount => value is HoconList list ? list.Items.Count : 1;

    public string Text(string expected = "text") => value is HoconText text ? text.Text : throw Mismatch(expected);

    public long Integer(long least, long most)
    {
        var text = Typography.Plain(Text("a whole number"));
        if (!decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            || !decimal.IsInteger(number))
        {
            throw double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var huge)
                && Math.Abs(huge) > most
                ? Error($"{Path} is {text}, but it must be from {least:N0} to {most:N0}.")
                : Mismatch("a whole number");
        }

        return text is [.., '.', _, _, _] and not ['0', ..] && decimal.Abs(number) < 1000
            ? throw NumberLists.DecimalComma(Origin)
            : number < least ? throw Error($"{Path} is {text}, but it must be at least {least:N0}.")
            : number > most ? throw Error($"{Path} is {text}, past the limit of {most:N0}.")
            : (long)number;
    }

    public bool Boolean() =>
        Is("true") || Is("yes") || Is("on")
            || (Is("false") || Is("no") || Is("off") ? false : throw Mismatch("true or false"));

    /// <summary>Which of these words the value is.</summary>
    public string Choice(params string[] words)
    {
        var text = Text($"one of {string.Join(", ", words)}");
        return Array.Find(words, Is) ?? throw Error($"{Path} cannot be '{text}'.{Spelling.Hint(text, words)}");
    }

    /// <summary>HOCON reads a bare number as milliseconds, which nobody means, so the unit is required.</summary>
    public TimeSpan Duration()
    {
        const string Expected = "a duration with its unit, such as 30s, 10m or 2h";
        var text = Typography.Plain(Text(Expected)).ToLowerInvariant();
        int digits = text.AsSpan().LastIndexOfAnyExceptInRange('a', 'z') + 1;
        double unit = text[digits..] switch
        {
            "ns" or "nano" or "nanos" or "nanosecond" or "nanoseconds" => 1e-9,
            "us" or "micro" or "micros" or "microsecond" or "microseconds" => 1e-6,
            "ms" or "milli" or "millis" or "millisecond" or "milliseconds" => 1e-3,
            "s" or "sec" or "second" or "seconds" => 1,
            "m" or "min" or "minute" or "minutes" => 60,
            "h" or "hour" or "hours" => 3600,
            "d" or "day" or "days" => 86400,
            _ => throw Mismatch(Expected),
        };
        double seconds = double.TryParse(
            text[..digits], NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? unit * number
            : throw Mismatch(Expected);
        return seconds is >= 1e-3 and <= 365 * 86400
            ? TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond))
            : throw Error($"{Path} must be from 1ms to 365d.");
    }

    public InputException Mismatch(string expected) => value switch
    {
        HoconText text when text.Text.Split(',') is [[.., >= '0' and <= '9'], [>= '0' and <= '9', ..], ..] =>
            NumberLists.DecimalComma(Origin),
        HoconText text => Error($"{Path} must be {expected}, not '{text.Text}'."),
        _ => Error($"{Path} must be {expected}, not a {(IsList ? "list" : "block")}."),
    };

    private List<Setting> Members(StringComparer sameKey) => value is HoconObject block
        ? [.. block.Fields.GroupBy(field => field.Key, sameKey).Select(same => Member([.. same])).OfType<Setting>()]
        : throw Mismatch("a block in { }");

    private Setting? Member(List<HoconField> definitions) =>
        resolver.Merge(definitions) is { } merged and not HoconText { IsNull: true } && definitions[^1] is var last
            ? new Setting(resolver, Path == "" ? last.Key : $"{Path}.{last.Key}", last.Key, last.Origin, merged)
            {
                Definitions = definitions,
            }
            : null;
}

/// <summary>The settings of a block whose keys have been checked.</summary>
internal sealed class Block(Setting whole, List<Setting> settings)
{
    public Setting? this[string key] =>
        settings.Find(setting => setting.Key.Equals(key, StringComparison.OrdinalIgnoreCase));

    public Setting Required(string key) =>
        this[key] ?? throw whole.Error($"{(whole.Path == "" ? "the file" : whole.Path)} has no '{key}'.");

    /// <summary>The user's names under a key, if it is there.</summary>
    public List<Setting> Named(string key) => this[key]?.Named() ?? [];
}
