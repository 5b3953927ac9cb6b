using System.Globalization;

namespace KzActors.Configuration.Formulas;

/// <summary>What a user may call a parameter, species or definition.</summary>
internal static class Names
{
    /// <summary>Time, for a model that has given the name <c>t</c> to something of its own.</summary>
    public const string Now = "time.now";

    public static readonly string[] Coordinates = ["site.x", "site.y", "site.z"];

    /// <summary>Tells names apart by letter case, but not by which of two identical glyphs a keyboard gave.</summary>
    public static IEqualityComparer<string> Comparer { get; } =
        EqualityComparer<string>.Create((a, b) => Folded(a!) == Folded(b!), name => Folded(name).GetHashCode());

    public static bool CanStart(char c) => char.IsLetter(c) || char.IsSurrogate(c) || c == '_';

    public static bool CanContinue(char c) =>
        CanStart(c) || c is (>= '0' and <= '9') or (>= '₀' and <= '₉') or '′'
        || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    public static bool IsValid(string name) => name is [var first, ..] && CanStart(first) && name.All(CanContinue);

    public static bool IsTime(string name) => name == "t" || name.Equals(Now, StringComparison.OrdinalIgnoreCase);

    /// <summary>What to call a parameter that stands for a quantity's initial value.</summary>
    public static string OfInitial(string name) => $"{name}_initial";

    /// <summary>Claims the wanted name, or the first variation of it that is free.</summary>
    public static string Fresh(string wanted, HashSet<string> taken)
    {
        var name = wanted;
        for (int suffix = 2; !taken.Add(name); suffix++)
        {
            name = $"{wanted}_{suffix}";
        }

        return name;
    }

    // The micro and ohm signs look exactly like the Greek letters.
    private static string Folded(string name) => name.Replace('\u00B5', '\u03BC').Replace('\u2126', '\u03A9');
}
