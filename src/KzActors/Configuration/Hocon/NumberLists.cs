using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>
/// Lists that are valid HOCON but were not meant that way: [0,03] is one number to much of the world.
/// </summary>
internal static class NumberLists
{
    private const string Advice =
        "Write numbers as 0.5 and 5000, and put a space after a comma that parts two of them.";

    public static InputException DecimalComma(Origin at) =>
        at.Error($"this looks like a decimal comma or a thousands separator. {Advice}");

    public static bool HasLeadingZero(string number) => number is ['0', >= '0' and <= '9', ..];

    public static void RefuseAmbiguous(List<HoconValue> items)
    {
        bool Joined(int item) => item > 0 && item < items.Count
            && items[item - 1] is HoconText { Quoted: false } whole && !whole.Text.Contains('.')
            && items[item] is HoconText { Quoted: false, Text: [>= '0' and <= '9', ..] } rest
            && !rest.Text.Contains('.')
            && rest.Origin.Offset == whole.Origin.Offset + whole.Text.Length + 1;

        // In [0,5, 1,5] only the spacing tells one kind of comma from the other.
        Origin? joined = null;
        bool spaced = false, compact = false;
        for (int item = 0; item < items.Count; item++)
        {
            var at = items[item].Origin;
            if (items[item] is HoconText { Quoted: false } text && HasLeadingZero(text.Text))
            {
                throw DecimalComma(at);
            }

            if (items[item] is HoconConcatenation { Parts: [HoconText first, _, HoconText second, ..] }
                && first is { Quoted: false, Text: [.., >= '0' and <= '9'] }
                && Typography.Plain(second.Text) is ['-' or '+', _, ..])
            {
                throw at.Error($"put commas between the items of a list, or quotes around a sum.");
            }

            spaced |= item > 0 && Typography.IsSpace(at.Source.Text[at.Offset - 1]);
            compact |= Joined(item) && Joined(item + 1);
            joined ??= Joined(item) ? at : null;
        }

        if (joined is not null && spaced && !compact)
        {
            throw DecimalComma(joined);
        }
    }
}
