namespace KzActors.Storage;

internal static class WholeFile
{
    /// <summary>Writes aside, flushes to the disk and renames, so that a crash leaves the old file or the new one.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        string aside = $"{path}.{Environment.ProcessId}.partial";
        try
        {
            using (var stream = new FileStream(aside, FileMode.Create, FileAccess.ReadWrite))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(aside, path, overwrite: true);
        }
        catch when (File.Exists(aside))
        {
            File.Delete(aside);
            throw;
        }
    }
}
