using System.Runtime.InteropServices;

namespace KzActors.Cli.Processes;

/// <summary>The signals that .NET has no way to send.</summary>
internal static class Posix
{
    public const int Kill = 9;
    public const int Terminate = 15;

    private const int SetParentDeathSignal = 1;

    public static int Stop => OperatingSystem.IsLinux() ? 19 : 17;

    public static int Continue => OperatingSystem.IsLinux() ? 18 : 19;

    public static void Signal(int process, int signal) => _ = kill(process, signal);

    /// <summary>
    /// On Linux, kills this process when the thread that started it ends, even if this one is stopped.
    /// </summary>
    public static void DieWithParent()
    {
        if (OperatingSystem.IsLinux())
        {
            _ = prctl(SetParentDeathSignal, Kill, 0, 0, 0);
        }
    }

    [DllImport("libc")]
    private static extern int kill(int pid, int sig);

    [DllImport("libc")]
    private static extern int prctl(int option, nint arg2, nint arg3, nint arg4, nint arg5);
}
