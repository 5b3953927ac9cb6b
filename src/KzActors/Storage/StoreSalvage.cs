namespace KzActors.Storage;

/// <summary>
/// Rescues a run.db with broken pages, which SQLite can neither read nor delete, by copying out the rows that it can
/// still read. Their checksums are verified later, like any others.
/// </summary>
internal static class StoreSalvage
{
    public static bool IsNeeded(string path) => Attempt(() =>
    {
        using var file = StoreFile.Open(path);
        return file.Rows("PRAGMA quick_check(1)", row => row.GetString(0));
    }) is not ["ok"];

    public static void Copy(string from, string to)
    {
        using var old = new RunStore(StoreFile.Open(from, damaged: true));
        var run = Attempt(old.ReadRun) ?? throw new IOException(
            $"{from} is damaged beyond repair: its record of the sweep is lost. "
            + $"To start again, run the {RunDirectory.SweepName} beside it.");
        using var rescued = RunStore.Create(to, run.SweepText);
        rescued.File.InTransaction(() =>
        {
            rescued.File.Execute(
                "UPDATE run SET version = $1, started = $2", run.Version, run.Started.ToUnixTimeSeconds());
            foreach (string table in (string[])["results", "checkpoints", "faults"])
            {
                foreach (object[] row in ReadableRows(old.File, table))
                {
                    string places = string.Join(", ", row.Select((_, index) => $"${index + 1}"));
                    rescued.File.Execute($"INSERT OR IGNORE INTO {table} VALUES ({places})", row);
                }
            }
        });
    }

    private static IEnumerable<object[]> ReadableRows(StoreFile file, string table)
    {
        // The table and its index each list the rows, and one broken page is not in both.
        List<long>? Listed(string how) =>
            Attempt(() => file.Rows($"SELECT rowid FROM {table} {how}", row => row.GetInt64(0)));
        return (Listed("NOT INDEXED") ?? Listed("ORDER BY point") ?? []).SelectMany(id =>
            Attempt(() => file.Rows(
                $"SELECT * FROM {table} WHERE rowid = $1",
                row => Enumerable.Range(0, row.FieldCount).Select(row.GetValue).ToArray(),
                id)) ?? []);
    }

    private static T? Attempt<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (IOException failure) when (StoreFile.IsDamage(failure))
        {
            return null;
        }
    }
}
