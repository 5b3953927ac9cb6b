namespace KzActors.Configuration.Text;

/// <summary>Finds what a mistyped word was meant to be.</summary>
internal static class Spelling
{
    private const int MostListed = 24;

    private const int LongestCompared = 64;

    /// <summary>A sentence to follow an error, with a space before it: the nearest word, or else all of them.</summary>
    public static string Hint(string word, IEnumerable<string> known)
    {
        var words = known.Distinct().ToList();
        return Nearest(word, words) is { } nearest ? $" Did you mean '{nearest}'?"
            : words.Count is > 0 and <= MostListed ? $" Choose from: {string.Join(", ", words)}."
            : "";
    }

    private static string? Nearest(string word, List<string> known)
    {
        if (word.Length is 0 or > LongestCompared)
        {
            return null;
        }

        int allowed = word.Length == 1 ? 0 : Math.Max(1, (word.Length + 1) / 3);
        var close = known
            .Where(candidate => Math.Abs(candidate.Length - word.Length) <= allowed)
            .Select(candidate => (Word: candidate, Edits: Edits(word.ToUpperInvariant(), candidate.ToUpperInvariant())))
            .Where(candidate => candidate.Edits <= allowed)
            .OrderBy(candidate => candidate.Edits)
            .Select(candidate => candidate.Word);
        return close.FirstOrDefault()
            ?? known.Find(candidate => candidate.EndsWith("_" + word, StringComparison.Ordinal));
    }

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b.</summary>
    private static int Edits(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                    edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
