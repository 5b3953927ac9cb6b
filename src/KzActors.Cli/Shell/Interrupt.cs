using System.Runtime.InteropServices;

namespace KzActors.Cli.Shell;

/// <summary>Turns the first Ctrl-C or SIGTERM into a cancellation. A second Ctrl-C ends the process at once.</summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;
    private int code;

    public Interrupt() => registrations =
    [
        PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = Raise(ExitCode.Interrupted)),
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal =>
        {
            // Schedulers and wrappers often send SIGTERM twice, and follow with SIGKILL when they mean it.
            Raise(ExitCode.Terminated);
            signal.Cancel = true;
        }),
    ];

    public CancellationToken Token => source.Token;

    /// <summary>What to exit with, once <see cref="Token"/> is cancelled.</summary>
    public int Code => code;

    public void Dispose()
    {
        foreach (var registration in registrations)
        {
            registration.Dispose();
        }
    }

    private bool Raise(int exitCode)
    {
        bool first = Interlocked.CompareExchange(ref code, exitCode, 0) == 0;
        if (first)
        {
            _ = source.CancelAsync();
        }

        return first;
    }
}
