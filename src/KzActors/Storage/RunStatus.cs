using KzActors.Actors;
using KzActors.Models;

namespace KzActors.Storage;

/// <summary>What can be told about a run, live or stopped, without disturbing it.</summary>
/// <param name="Live">Whether a process holds the directory.</param>
internal sealed record RunStatus(Sweep Sweep, RunRecord Record, EarlierWork Work, bool Live)
{
    /// <summary>Progress that was lost to faults and had to be made again, in replicas' worth.</summary>
    public double Redone => Work.Standing.Redone;

    public static RunStatus Read(string path)
    {
        using var run = RunDirectory.Open(path);

        // The lock first: a run that ends meanwhile is then seen as live or complete, never as stopped.
        bool live = DirectoryLock.IsHeld(path);
        return new RunStatus(run.Sweep, run.Store.ReadRun()!, run.Store.ReadWork(), live);
    }
}
