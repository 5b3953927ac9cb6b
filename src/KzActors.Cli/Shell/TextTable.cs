namespace KzActors.Cli.Shell;

internal static class TextTable
{
    /// <summary>Aligns rows under the first, which is their header. A column with no entries is left out.</summary>
    public static void Print(TextWriter output, IReadOnlyList<string[]> rows)
    {
        var columns = Enumerable.Range(0, rows[0].Length)
            .Where(column => rows.Skip(1).Any(row => row[column] != ""))
            .Select(column => (Index: column, Width: rows.Max(row => row[column].Length)))
            .ToList();
        foreach (string[] row in rows)
        {
            output.WriteLine(
                string.Join("  ", columns.Select(column => row[column.Index].PadRight(column.Width))).TrimEnd());
        }
    }
}
