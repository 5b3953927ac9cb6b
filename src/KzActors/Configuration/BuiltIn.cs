namespace KzActors.Configuration;

/// <summary>The models, sweeps and starter files of hocon/, which are built into the library.</summary>
internal static class BuiltIn
{
    public static IReadOnlyList<string> ModelNames { get; } = NamesIn("models");

    public static IReadOnlyList<string> SweepNames { get; } = NamesIn("sweeps");

    public static string Model(string name) => Text("models", name);

    public static string Sweep(string name) => Text("sweeps", name);

    /// <param name="name">Either "model" or "sweep".</param>
    public static string Starter(string name) => Text("starter", name);

    private static string[] NamesIn(string folder) =>
    [
        .. typeof(BuiltIn).Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith($"hocon/{folder}/", StringComparison.Ordinal))
            .Select(resource => Path.GetFileNameWithoutExtension(resource))
            .Order(StringComparer.Ordinal),
    ];

    private static string Text(string folder, string name)
    {
        using var reader = new StreamReader(
            typeof(BuiltIn).Assembly.GetManifestResourceStream($"hocon/{folder}/{name}.conf")
            ?? throw new ArgumentException($"hocon/{folder} has no {name}.conf.", nameof(name)));
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
