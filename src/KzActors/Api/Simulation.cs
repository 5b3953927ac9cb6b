using KzActors.Configuration;
using KzActors.Hosting;
using KzActors.Models;
using KzActors.Storage;

namespace KzActors;

/// <summary>
/// A validated sweep, ready to run in this process. It is immutable, and any number of simulations may run at once.
/// </summary>
public sealed class Simulation
{
    private readonly Sweep _sweep;

    internal Simulation(Sweep sweep) => _sweep = sweep;

    /// <summary>Reads a sweep file. A path to a model in it is relative to that file.</summary>
    /// <param name="path">The sweep file.</param>
    /// <param name="overrides">Each is <c>KEY=VALUE</c>, as for <c>kz run --set</c>.</param>
    /// <exception cref="InputException">The file cannot be read, or is not a valid sweep.</exception>
    public static Simulation Load(string path, params string[] overrides) => new(SweepReader.ReadFile(path, overrides));

    /// <summary>Reads a sweep from text in the format of a sweep file.</summary>
    /// <param name="text">The sweep.</param>
    /// <param name="overrides">Each is <c>KEY=VALUE</c>, as for <c>kz run --set</c>.</param>
    /// <exception cref="InputException">The text is not a valid sweep.</exception>
    public static Simulation Parse(string text, params string[] overrides) =>
        new(SweepReader.ReadText(text, "sweep", overrides));

    /// <summary>Finishes the run in a directory, or only reads its results if it has finished.</summary>
    /// <param name="directory">Written by <see cref="RunAsync"/> or by <c>kz run</c>.</param>
    /// <param name="options">
    /// Only <see cref="SimulationOptions.Threads"/> and <see cref="SimulationOptions.Progress"/> apply.
    /// </param>
    /// <param name="cancellation">Checkpoints the run and stops it.</param>
    /// <exception cref="InputException">
    /// The directory holds no run, is in use, or comes from a newer version.
    /// </exception>
    /// <exception cref="IOException">The directory cannot be written. What was stored is safe.</exception>
    public static Task<SimulationResults> ResumeAsync(
        string directory, SimulationOptions? options = null, CancellationToken cancellation = default) =>
        Run(_ => RunDirectory.Resume(directory), options ?? new(), cancellation);

    /// <summary>Simulates every replica of every point.</summary>
    /// <param name="options">Null runs on every core and writes nothing.</param>
    /// <param name="cancellation">
    /// Stops the run. One that has a directory is checkpointed first, and can be resumed.
    /// </param>
    /// <returns>
    /// The results. A point whose model broke its own rules has a <see cref="PointSummary.Failure"/>.
    /// </returns>
    /// <exception cref="InputException">The directory is taken, or the sweep is too large for this machine.</exception>
    /// <exception cref="IOException">The directory cannot be written. What was stored is safe.</exception>
    public Task<SimulationResults> RunAsync(
        SimulationOptions? options = null, CancellationToken cancellation = default) =>
        Run(Begin, options ?? new(), cancellation);

    /// <summary>The sweep as a self-contained file, with its model and every default written out.</summary>
    public override string ToString() => SweepWriter.Write(_sweep);

    private RunDirectory Begin(SimulationOptions options)
    {
        new Footprint(_sweep, options.Threads).RefuseIfTooLarge(simulatesHere: true);
        return options.Directory is null
            ? RunDirectory.InMemory(_sweep)
            : RunDirectory.Create(options.Directory, _sweep, options.Overwrite);
    }

    private static Task<SimulationResults> Run(
        Func<SimulationOptions, RunDirectory> open, SimulationOptions options, CancellationToken stop) => Task.Run(
        async () =>
        {
            System.Globalization.CultureInfo.CurrentCulture = System.Globalization.CultureInfo.InvariantCulture;
            using var run = open(options);
            new Footprint(run.Sweep, options.Threads).RefuseIfTooLarge(simulatesHere: true);
            using var log = new RunLog();
            await using var node = new LocalNode(options.Threads, log.Logger);
            var outcome = await SweepRun.RunAsync(
                run, node, log, now => options.Progress?.Report(new(now.Fraction, now.Finished, now.Remaining)), stop);
            return new SimulationResults(outcome.Results);
        },
        stop);
}
