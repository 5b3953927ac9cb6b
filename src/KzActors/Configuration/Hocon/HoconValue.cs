using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>A value as it was written. <see cref="HoconResolver"/> merges and substitutes on demand.</summary>
internal abstract class HoconValue(Origin origin)
{
    public Origin Origin { get; } = origin;
}

/// <summary>A string, number or boolean: which one is decided by whoever reads it.</summary>
internal sealed class HoconText(Origin origin, string text, bool quoted) : HoconValue(origin)
{
    public string Text { get; } = text;

    public bool Quoted { get; } = quoted;

    public bool IsNull => !Quoted && Text == "null";

    public bool IsBlank => !Quoted && Text.All(Typography.IsSpace);
}

internal sealed class HoconList(Origin origin, IReadOnlyList<HoconValue> items) : HoconValue(origin)
{
    public IReadOnlyList<HoconValue> Items { get; } = items;
}

/// <summary>
/// Keeps every field in order, repeats included, because only the reader knows whether two keys are the same: letter
/// case matters in users' names and not in the product's keys.
/// </summary>
internal sealed class HoconObject(Origin origin, IReadOnlyList<HoconField> fields) : HoconValue(origin)
{
    private ILookup<string, HoconField>? _byKey;

    public IReadOnlyList<HoconField> Fields { get; } = fields;

    public IEnumerable<HoconField> Find(string key, bool anyCase) =>
        (_byKey ??= Fields.ToLookup(field => field.Key, StringComparer.OrdinalIgnoreCase))[key]
        .Where(field => anyCase || field.Key == key);
}

internal sealed record HoconField(Origin Origin, string Key, HoconValue Value)
{
    /// <summary>The start of the block that it was written in. Null for the later parts of a dotted key.</summary>
    public Origin? Within { get; init; }
}

/// <summary>Values side by side on one line, with the spaces between them as blank text.</summary>
internal sealed class HoconConcatenation(Origin origin, IReadOnlyList<HoconValue> parts) : HoconValue(origin)
{
    public IReadOnlyList<HoconValue> Parts { get; } = parts;
}

internal sealed class HoconSubstitution(Origin origin, string[] path, bool optional) : HoconValue(origin)
{
    public string[] Path { get; } = path;

    public bool Optional { get; } = optional;

    /// <summary>Where its file was included: the path is tried from there before it is tried from the root.</summary>
    public string[] IncludedAt { get; init; } = [];
}
