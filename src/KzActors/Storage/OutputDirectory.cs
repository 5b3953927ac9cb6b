namespace KzActors.Storage;

/// <summary>The rule for every directory that kz is told to write: nothing of anyone else's may be in it.</summary>
internal static class OutputDirectory
{
    public static void CreateEmpty(string path)
    {
        RefuseUnlessEmpty(path);
        Create(path);
    }

    /// <summary>Hidden files do not count, nor does what a killed kz left half written.</summary>
    public static void RefuseUnlessEmpty(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || File.Exists(path))
        {
            throw new InputException(
                $"'{path}' cannot be the output directory: {(File.Exists(path) ? "it is a file" : "it has no name")}.");
        }

        var names = Directory.Exists(path) ? Directory.EnumerateFileSystemEntries(path).Select(Path.GetFileName) : [];
        if (names.FirstOrDefault(name => !name!.StartsWith('.') && !WholeFile.IsPartial(name)) is { } other)
        {
            throw new InputException($"{path} is not empty (it holds {other}). Choose a new directory.");
        }
    }

    public static void Create(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
        }
        catch (Exception cause) when (cause is UnauthorizedAccessException or DirectoryNotFoundException
            or FileNotFoundException or PathTooLongException or ArgumentException)
        {
            throw new InputException($"The directory {path} cannot be made. {cause.Message}", cause);
        }
    }
}
