namespace KzActors.Storage;

/// <summary>The right to write a run directory. The operating system takes it back however its holder ends.</summary>
internal static class DirectoryLock
{
    public const string FileName = ".kz-lock";

    /// <summary>The codes for a file that someone else has locked: on Linux, on macOS and on Windows.</summary>
    private static readonly int Contended =
        OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35;

    public static IDisposable Take(string directory)
    {
        // IsHeld holds the lock for an instant, so one refusal proves nothing.
        for (int tries = 1; ; tries++)
        {
            try
            {
                return File.OpenHandle(
                    Path.Combine(directory, FileName), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException error) when (error.HResult == Contended)
            {
                if (tries == 10)
                {
                    throw InUse(directory);
                }

                Thread.Sleep(30);
            }
        }
    }

    public static InputException InUse(string directory) =>
        new($"{directory} is in use: another kz process is running there.");

    public static bool IsHeld(string directory)
    {
        try
        {
            string lockFile = Path.Combine(directory, FileName);
            File.OpenHandle(lockFile, FileMode.Open, FileAccess.Read, FileShare.Read).Dispose();
            return false;
        }
        catch (IOException error)
        {
            return error.HResult == Contended;
        }
    }
}
