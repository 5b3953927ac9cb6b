namespace KzActors.Storage;

internal static class ResultComparison
{
    /// <summary>The tables that are the same bytes for one sweep and seed, however it was run.</summary>
    public static readonly ImmutableArray<string> Tables =
        ["summary.csv", "replicas.csv", "timeseries.csv", "fits.csv"];

    /// <summary>The names of those that differ between two directories, or are missing from one.</summary>
    public static string[] Differences(string first, string second) =>
        [.. Tables.Where(name => Hash(first, name) is not { } hash || hash != Hash(second, name))];

    private static string? Hash(string directory, string name)
    {
        using var file = new FileInfo(Path.Combine(directory, name)) is { Exists: true } found
            ? found.OpenRead()
            : null;
        return file is null ? null : Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(file));
    }
}
