using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>
/// Merges repeated keys and follows substitutions, one level at a time and only where a reader asks. Substitutions
/// never read the environment, because a result must follow from the sweep file alone.
/// </summary>
internal sealed class HoconResolver(HoconObject root, HashSet<string> referred)
{
    private readonly Dictionary<HoconValue, HoconValue?> _resolved = [];
    private readonly HashSet<HoconValue> _underWay = [];
    private readonly Budget _growth = new(Limits.SubstitutionGrowth, "characters and values copied by substitutions");

    public Budget Terms { get; } = Budget.OfTerms();

    /// <summary>Whether some substitution starts with this top-level key.</summary>
    public bool IsReferredTo(string key) => referred.Contains(key);

    /// <summary>The value of a key that was set once or more: the last one, merged over earlier blocks.</summary>
    public HoconValue? Merge(IReadOnlyList<HoconField> definitions)
    {
        var layers = Layers(definitions);
        return layers.Count > 1 ? Join(layers[^1].Origin, layers) : layers.FirstOrDefault();
    }

    /// <summary>Text, a list or an object; null for an optional substitution of nothing.</summary>
    public HoconValue? Resolve(HoconValue value)
    {
        if (value is not (HoconSubstitution or HoconConcatenation))
        {
            return value;
        }

        if (_resolved.TryGetValue(value, out var known))
        {
            return known;
        }

        _underWay.Add(value);
        if (_underWay.Count > Limits.SubstitutionDepth)
        {
            throw value.Origin.Error($"substitutions are chained deeper than the limit of {Limits.SubstitutionDepth}.");
        }

        var resolved = value is HoconSubstitution substitution
            ? Substitute(substitution)
            : Join(value.Origin, [.. ((HoconConcatenation)value).Parts.Select(Resolve).OfType<HoconValue>()]);
        _underWay.Remove(value);
        return _resolved[value] = resolved;
    }

    /// <summary>The definitions that still count, oldest first: one value, or a run of objects.</summary>
    private List<HoconValue> Layers(IReadOnlyList<HoconField> definitions)
    {
        var layers = new List<HoconValue>();
        foreach (var value in definitions.Reverse().Select(field => Resolve(field.Value)).OfType<HoconValue>())
        {
            if (value is not HoconObject)
            {
                return layers.Count == 0 ? [value] : Reversed(layers);
            }

            layers.Add(value);
        }

        return Reversed(layers);

        static List<HoconValue> Reversed(List<HoconValue> values) => [.. Enumerable.Reverse(values)];
    }

    private HoconValue? Substitute(HoconSubstitution substitution)
    {
        bool circular = false;
        var value = Find([.. substitution.IncludedAt, .. substitution.Path]) ?? Find(substitution.Path);
        var name = "${" + string.Join('.', substitution.Path) + "}";
        return value is not null || substitution.Optional ? value
            : circular ? throw substitution.Origin.Error($"a cycle of substitutions: {name} depends on itself.")
            : throw substitution.Origin.Error($"{name} refers to a key that is not set.");

        HoconValue? Find(string[] path)
        {
            List<HoconValue> layers = [root];
            for (int depth = 0; depth < path.Length; depth++)
            {
                var all = layers.OfType<HoconObject>().SelectMany(layer => layer.Find(path[depth], anyCase: depth == 0))
                    .ToList();
                _growth.Spend(layers.Count + all.Count, substitution.Origin);

                // A key that refers to itself sees the value that it had before.
                var earlier = all.TakeWhile(field => !_underWay.Contains(field.Value)).ToList();
                circular |= earlier.Count < all.Count;
                layers = Layers(earlier);
            }

            return layers.Count > 1 ? Join(substitution.Origin, layers) : layers.FirstOrDefault();
        }
    }

    private HoconValue? Join(Origin at, List<HoconValue> parts)
    {
        var solid = parts.FindAll(part => part is not HoconText { IsBlank: true });
        _growth.Spend(parts.Sum(Size), at);
        return solid switch
        {
            [] => null,
            [var only] => only,
            _ when solid.TrueForAll(part => part is HoconText) =>
                new HoconText(at, string.Concat(parts.Cast<HoconText>().Select(part => part.Text)), quoted: true),
            _ when solid.TrueForAll(part => part is HoconList) =>
                new HoconList(at, [.. solid.Cast<HoconList>().SelectMany(part => part.Items)]),
            _ when solid.TrueForAll(part => part is HoconObject) =>
                new HoconObject(at, [.. solid.Cast<HoconObject>().SelectMany(part => part.Fields)]),
            _ => throw at.Error($"text, lists and blocks cannot be joined to one another."),
        };
    }

    private static long Size(HoconValue value) => value switch
    {
        HoconText text => text.Text.Length,
        HoconList list => list.Items.Count,
        _ => ((HoconObject)value).Fields.Count,
    };
}
