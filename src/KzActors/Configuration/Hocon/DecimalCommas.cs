using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>In a list, 0,03 is two valid numbers to HOCON and one to much of the world.</summary>
internal static class DecimalCommas
{
    public static InputException Error(Origin at) => at.Error(
        $"this looks like a decimal comma or a thousands separator. Write numbers as 0.5 and 5000, with a space after a comma that parts two of them.");

    public static bool HasLeadingZero(string number) => number is ['0', >= '0' and <= '9', ..];

    /// <summary>Refuses [0,03], and [0,5, 1,5], where only the spacing tells one kind of comma from the other.</summary>
    public static void RefuseIn(List<HoconValue> items)
    {
        if (items.Find(item => item is HoconText { Quoted: false } text && HasLeadingZero(text.Text)) is { } padded)
        {
            throw Error(padded.Origin);
        }

        bool Joined(int item) => item > 0 && item < items.Count
            && items[item - 1] is HoconText { Quoted: false } whole && !whole.Text.Contains('.')
            && items[item] is HoconText { Quoted: false, Text: [>= '0' and <= '9', ..] } rest && !rest.Text.Contains('.')
            && rest.Origin.Offset == whole.Origin.Offset + whole.Text.Length + 1;

        var joined = Enumerable.Range(0, items.Count).Where(Joined).ToList();
        bool spaced = items.Skip(1).Any(item => Typography.IsSpace(item.Origin.Source.Text[item.Origin.Offset - 1]));
        if (spaced && joined.Count > 0 && !joined.Exists(item => Joined(item + 1)))
        {
            throw Error(items[joined[0]].Origin);
        }
    }
}
