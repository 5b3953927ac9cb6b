namespace KzActors.Configuration.Text;

/// <summary>
/// A place in a user's text, kept so that a mistake found later can still be shown where it was made.
/// </summary>
internal sealed record Origin(Source Source, int Offset)
{
    private const int ExcerptLength = 160;

    private const int CauseLength = 1000;

    public int Line => Source.Text.AsSpan(0, Offset).Count('\n') + 1;

    public InputException Error(FormattableString cause) => new(Describe(cause));

    /// <summary>The place, what there is to say about it, and the line itself.</summary>
    public string Describe(FormattableString remark)
    {
        var said = FormattableString.Invariant(remark);
        said = Printable(
            said.Length > CauseLength ? $"{said[..(CauseLength / 2)]}…{said[^(CauseLength / 2)..]}" : said);
        return Source.IsOption
            ? $"{Source.Name} {Excerpt()}: {said}"
            : $"{Source.Name}:{Line}: {said}\n  line {Line}: {Excerpt()}";
    }

    private string Excerpt()
    {
        var text = Source.Text;
        int start = text.AsSpan(0, Offset).LastIndexOf('\n') + 1;
        int end = text.IndexOf('\n', Offset) is >= 0 and var next ? next : text.Length;
        int from = Math.Max(start, Math.Min(Offset - ExcerptLength / 2, end - ExcerptLength));
        int to = Math.Min(end, from + ExcerptLength);
        return (from > start ? "…" : "") + Printable(text[from..to]).Trim() + (to < end ? "…" : "");
    }

    // A file's control characters must not reach the terminal as commands.
    private static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
