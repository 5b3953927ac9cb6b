using KzActors.Configuration.Text;

namespace KzActors.Configuration.Hocon;

/// <summary>Says why a file stopped being HOCON, in terms of the mistake that was probably made.</summary>
internal sealed class SyntaxErrors
{
    private const string Separate = "Put a comma or a new line between settings";

    private readonly List<Pair> _pairs = [];

    public static InputException TextBeside(HoconValue block, HoconValue text) => text.Origin.Error(
        $"text stands beside a {(block is HoconList ? "list" : "block")}. Put a comma or a new line between settings.");

    public void NotePair(Origin opening, Origin closing) => _pairs.Add(new Pair(opening, closing));

    public InputException NeverClosed(Origin opening) =>
        opening.Error($"the '{opening.Source.Text[opening.Offset]}' on this line is never closed.{Misaligned()}");

    public InputException NoValue(Origin key, string[] path, Origin next)
    {
        var text = key.Source.Text;
        var name = string.Join('.', path);
        return text.AsSpan(0, key.Offset) is [.., >= '0' and <= '9', ','] && char.IsAsciiDigit(name[0])
                ? NumberLists.DecimalComma(key)
            : name.Contains(')') ? key.Error($"an expression with a comma in it needs quotes around it.")
            : text.AsSpan(next.Offset) is [not ('}' or ',' or '"') and var c, ..] && HoconScanner.Reserved.Contains(c)
                ? Unexpected(next)
            : key.Error($"'{name}' has no value. Write key = value.");
    }

    public InputException Unexpected(Origin at) => at.Source.Text.AsSpan(at.Offset) switch
    {
        [] => at.Error($"the text ends too early."),
        ['\n', ..] => at.Error($"the line ends too early."),
        [('}' or ']') and var c, ..] => at.Error($"stray '{c}': it closes nothing that is open here.{Misaligned()}"),
        [('{' or '[') and var c, ..] => at.Error($"stray '{c}': it has no key before it."),
        [',', ..] => at.Error($"stray comma."),
        [('=' or ':') and var c, ..] => at.Error(
            $"unexpected '{c}'. {Separate}, and quotes around text that contains '{c}'."),
        [not '"' and var c, ..] when HoconScanner.Reserved.Contains(c) =>
            at.Error($"'{c}' is only allowed in quotes. Put the whole value in quotes, as in rate = \"k * A\"."),
        [var c, ..] => at.Error($"unexpected '{c}'."),
    };

    /// <summary>
    /// A bracket too many or too few is noticed far from the mistake, but indentation usually shows where.
    /// </summary>
    private string Misaligned() =>
        _pairs.Find(pair => pair.SpansLines && Indent(pair.Opening) != Indent(pair.Closing)) is var (opening, closing)
            ? $" The bracket that opens on line {opening.Line} closes on line {closing.Line}: is that meant?"
            : "";

    private static int Indent(Origin at)
    {
        var before = at.Source.Text.AsSpan(0, at.Offset);
        var line = before[(before.LastIndexOf('\n') + 1)..];
        return line.Length - line.TrimStart().Length;
    }

    private sealed record Pair(Origin Opening, Origin Closing)
    {
        public bool SpansLines => Opening.Source.Text.AsSpan(Opening.Offset..Closing.Offset).Contains('\n');
    }
}
