namespace KzActors.Configuration.Text;

/// <summary>Text that a user wrote, with the name that errors call it by.</summary>
internal sealed class Source(string name, string text)
{
    public string Name { get; } = name;

    public string Text { get; } = text.ReplaceLineEndings("\n");

    /// <summary>
    /// True for a <c>--set</c> option, which has no lines and names files from the current directory.
    /// </summary>
    public bool IsOption { get; init; }

    public bool IsXml => Text.IndexOf('<') is >= 0 and var first && Typography.Plain(Text[..first]) == "";

    /// <param name="namedAt">The place that asked for the file, which is blamed if it cannot be read.</param>
    public static Source Load(string path, Origin? namedAt = null)
    {
        InputException Refusal(string cause) =>
            namedAt?.Error($"cannot read '{path}': {cause}") ?? new InputException($"{path}: {cause}");

        try
        {
            // Pipes and devices have no length to ask for, so the limit is applied while reading.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            using var bytes = new MemoryStream();
            var buffer = new byte[1 << 16];
            while (file.Read(buffer) is > 0 and var read)
            {
                bytes.Write(buffer, 0, read);
                if (bytes.Length > Limits.FileBytes)
                {
                    throw Refusal($"the file is larger than the limit of {Limits.FileBytes >> 20} MB.");
                }
            }

            var text = Decoding.Decode(bytes.ToArray());
            return text.Contains('\0') ? throw Refusal("this is not a text file.") : new Source(path, text);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Refusal(
                Directory.Exists(path) ? "this is a directory, not a file."
                : e is FileNotFoundException or DirectoryNotFoundException or ArgumentException ? "no such file."
                : e.Message);
        }
    }

    /// <summary>Where a path written in this source points.</summary>
    public string Locate(string path) => IsOption ? path : Path.Combine(Path.GetDirectoryName(Name) ?? "", path);

    public Origin At(long offset) => new(this, (int)Math.Clamp(offset, 0, Text.Length));
}
