using KzActors.Configuration;
using KzActors.Models;

namespace KzActors.Cli.Paper;

/// <summary>The sweeps behind the paper's figures, and how a user's <c>--set</c> options apply to them.</summary>
internal static class PaperPlan
{
    /// <summary>The parameter that is the quench rate, or the growth rate, in all four models.</summary>
    public const string Rate = "mu";

    public static readonly PaperRun Opinion = new("opinion"), Evolution = new("evolution");
    public static readonly PaperRun Cells = new("cells"), Growth = new("growth");

    /// <summary>Figure 3. It ends at β g = 0.6: well past freeze-out, and well before a rate turns negative.</summary>
    public static readonly PaperRun SingleEvolution = Single(Evolution, "[0.0028, 0.028]", "0.6 / (beta * mu)");

    /// <summary>Figures 4 and 5.</summary>
    public static readonly PaperRun SingleCells = Single(Cells, "[0.0023, 0.023]", "1.2 / mu");

    public static readonly PaperRun[] Runs = [Opinion, Evolution, Cells, Growth, SingleEvolution, SingleCells];

    /// <exception cref="InputException">An option is wrong for the run's model.</exception>
    public static Sweep SweepOf(PaperRun run, IReadOnlyList<string> options) =>
        Read(run.Model, [.. run.Defaults, .. OptionsFor(run, options), .. run.Fixed]);

    /// <summary>Whether two lists of options differ only in how they arrange the work.</summary>
    public static bool SameResults(IReadOnlyList<string> first, IReadOnlyList<string> second) =>
        Array.TrueForAll(Runs, run => OptionsFor(run, first).Where(option => !OnlyArranges(option))
            .SequenceEqual(OptionsFor(run, second).Where(option => !OnlyArranges(option))));

    /// <summary>
    /// An option applies to every model, unless its key begins with a model's name, as in <c>cells.replicas</c>, or
    /// names a parameter that only some models have.
    /// </summary>
    public static IEnumerable<string> OptionsFor(PaperRun run, IReadOnlyList<string> options)
    {
        foreach (string option in options)
        {
            string[] key = KeyOf(option);
            if (key.Length > 1 && Array.Find(Runs, each => Same(each.Model, key[0])) is { } named)
            {
                if (named.Model == run.Model)
                {
                    yield return option[(option.IndexOf('.', StringComparison.Ordinal) + 1)..];
                }
            }
            else if (key is not [var block, var name, ..] || !(Same(block, "parameters") || Same(block, "sweep"))
                || Has(run, name) || !Array.Exists(Runs, other => Has(other, name)))
            {
                yield return option;
            }
        }
    }

    /// <summary>Whether an option changes only how the work is split and saved, and so no result.</summary>
    public static bool OnlyArranges(string option) =>
        KeyOf(option)[0] is var block && (Same(block, "decomposition") || Same(block, "checkpoint"));

    /// <summary>One replica at the two rates of a caption, followed past its freeze-out.</summary>
    private static PaperRun Single(PaperRun of, string rates, string end) => of with
    {
        Directory = $"single/{of.Model}",
        Defaults = [.. of.Defaults, $"time.end={end}"],
        Fixed = [$"sweep.{Rate}={rates}", "replicas=1", "observe.histories=[0]"],
    };

    private static Sweep Read(string model, string[] options)
    {
        if (Array.Find(options, option => Same(KeyOf(option)[0], "model")) is { } option)
        {
            throw new InputException($"--set {option}: the paper's models are fixed. For another, use 'kz run'.");
        }

        try
        {
            return SweepReader.ReadText(BuiltIn.Sweep(model), $"{model}.conf", options);
        }
        catch (InputException error)
        {
            throw new InputException($"For the {model} model: {error.Message}", error);
        }
    }

    private static bool Has(PaperRun run, string parameter) =>
        Read(run.Model, []).Model.Parameters.Any(each => each.Name == parameter);

    private static string[] KeyOf(string option) => option.Split('=')[0].Split('.', StringSplitOptions.TrimEntries);

    private static bool Same(string a, string b) => string.Equals(a, b, StringComparison.OrdinalIgnoreCase);
}

/// <summary>One run directory of the paper's: a built-in sweep, with options before and after the user's.</summary>
internal sealed record PaperRun(string Model)
{
    /// <summary>Relative to the paper's directory.</summary>
    public string Directory { get; init; } = Model;

    public string[] Defaults { get; init; } = ["decomposition.sites-per-actor=auto"];

    public string[] Fixed { get; init; } = [];

    public bool IsSingle => Directory != Model;
}
