using System.Runtime.InteropServices;

namespace KzActors.Cli.Shell;

/// <summary>Turns the first Ctrl-C or SIGTERM into a cancellation. A second Ctrl-C ends the process at once.</summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;
    private int _code;

    public Interrupt() => _registrations =
    [
        PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = Raise(ExitCode.Interrupted)),
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal =>
        {
            // Schedulers and wrappers often send SIGTERM twice, and follow with SIGKILL when they mean it.
            Raise(ExitCode.Terminated);
            signal.Cancel = true;
        }),
    ];

    public CancellationToken Token => _source.Token;

    /// <summary>What to exit with, once <see cref="Token"/> is cancelled.</summary>
    public int Code => _code;

    public void Dispose()
    {
        foreach (var registration in _registrations)
        {
            registration.Dispose();
        }
    }

    private bool Raise(int exitCode)
    {
        bool first = Interlocked.CompareExchange(ref _code, exitCode, 0) == 0;
        if (first)
        {
            _ = _source.CancelAsync();
        }

        return first;
    }
}
