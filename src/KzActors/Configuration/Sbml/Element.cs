using System.Globalization;
using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;

namespace KzActors.Configuration.Sbml;

/// <summary>An XML element whose values are read as types. A wrong value is reported at its line.</summary>
internal sealed class Element(string name, Origin origin, List<Element.Field> attributes)
{
    /// <summary>Stands in <see cref="Text"/> for MathML's <c>sep</c>. XML cannot contain it.</summary>
    public const char Separator = '\0';

    public string Name { get; } = name;

    public Origin Origin { get; } = origin;

    public List<Field> Attributes { get; } = attributes;

    public List<Element> Children { get; } = [];

    public string Text { get; set; } = "";

    public string Id => Required("id");

    /// <summary>What errors call it.</summary>
    public string Title => this["id"] is { } id ? $"{Name} '{id}'" : Name;

    public string? this[string attribute] => Find(attribute)?.Value;

    /// <summary>An XML Schema double: a decimal number, INF or NaN.</summary>
    public static double Number(string text, Origin at) => text.Trim().ToUpperInvariant() switch
    {
        "INF" or "+INF" => double.PositiveInfinity,
        "-INF" => double.NegativeInfinity,
        _ when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) => number,
        _ => throw (text.Contains(',') ? NumberLists.DecimalComma(at) : at.Error($"'{text}' is not a number.")),
    };

    public InputException Error(FormattableString cause) => Origin.Error(cause);

    public string Required(string attribute) => this[attribute] ?? throw Error($"{Title} has no {attribute}.");

    public double? Number(string attribute) => Find(attribute) is { } found ? Number(found.Value, found.Origin) : null;

    public bool? Boolean(string attribute) => this[attribute]?.ToUpperInvariant() switch
    {
        null => null,
        "TRUE" or "1" => true,
        "FALSE" or "0" => false,
        _ => throw Find(attribute)!.Origin.Error($"{attribute} must be true or false, not '{this[attribute]}'."),
    };

    public Element? Child(string child) => Children.FindAll(element => element.Name == child) switch
    {
        [] => null,
        [var only] => only,
        [_, var second, ..] => throw second.Error($"{Title} has more than one {child}."),
    };

    /// <summary>The items of the lists with these names.</summary>
    public IEnumerable<Element> Items(params string[] lists) =>
        Children.Where(child => lists.Contains(child.Name)).SelectMany(list => list.Children);

    /// <summary>Everything inside, at any depth.</summary>
    public List<Element> Descendants()
    {
        List<Element> found = [.. Children];
        for (int next = 0; next < found.Count; next++)
        {
            found.AddRange(found[next].Children);
        }

        return found;
    }

    private Field? Find(string attribute) => Attributes.Find(field => field.Name == attribute);

    internal sealed record Field(string Name, string Value, Origin Origin);
}
