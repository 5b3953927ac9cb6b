using KzActors.Cli.Figures;
using KzActors.Cli.Figures.Drawing;
using KzActors.Observables;
using KzActors.Theory;
using static KzActors.Cli.Figures.Symbols;

namespace KzActors.Cli.Report;

/// <summary>
/// What is missing from the results: failed points, unfinished replicas, and those that did not freeze out.
/// </summary>
internal static class Shortfalls
{
    private const int MostFailures = 20, MostRanges = 40;

    /// <param name="prefix">Names the run, on a page that has several.</param>
    public static void Warn(Page page, SweepResults results, string prefix = "")
    {
        var sweep = results.Sweep;
        long planned = (long)(sweep.PointCount - results.Failed.Count) * sweep.Replicas;
        long finished = results.Summary.Sum(row => (long)(row.Replicas ?? 0));
        if (finished < planned)
        {
            page.Warning(
                $"{prefix}This run is not finished: {Numerals.Count(finished)} of {Numerals.Count(planned, "replica")} "
                + "are stored. If it has stopped, kz resume finishes it.");
        }

        foreach (var failure in results.Failed.Take(MostFailures))
        {
            string point = sweep.Describe(results.Summary[failure.Point].Swept);
            page.Warning(
                $"{prefix}{(point == "" ? "The run" : $"The point {point}")} failed: {Lettering.Plain(failure.Cause)}");
        }

        if (results.Failed.Count > MostFailures)
        {
            page.Warning($"{prefix}{Numerals.Count(results.Failed.Count - MostFailures)} more points failed; "
                + "run.log has their causes.");
        }

        if (Unfrozen(results).Sum(group => (long)group.Replicas.Count) is > 0 and var unfrozen)
        {
            page.Warning(
                $"{prefix}{Numerals.Count(unfrozen)} of {Numerals.Count(finished, "replica")} did not freeze out. "
                + $"They are listed below, and are left out of {GHat}, {Rho} and {Gamma}, which may bias those.");
        }
    }

    public static void ListUnfrozen(Page page, SweepResults results)
    {
        var unfrozen = Unfrozen(results);
        long frozen = results.Summary.Sum(row => (long)(row.Frozen ?? 0));
        var undefined = results.Summary.Where(
            row => row.Replicas > 0 && results.Replicas(row.Point)[0].Outcome == FreezeOutcome.Undefined).ToList();
        if (undefined.Count > 0)
        {
            string where = undefined.Count == results.Summary.Count
                ? ""
                : $" at {undefined.Count} of {results.Summary.Count} points";
            string? reason = Bifurcation.Of(results.Sweep.PointAt(undefined[0].Point)).Reason;
            page.Paragraph($"Nothing can freeze out{where}{(reason is null ? "" : ": " + Lettering.Plain(reason))}.");
        }

        if (frozen > 0 || unfrozen.Count > 0)
        {
            page.Paragraph(
                $"A replica freezes out when its mean of {Phi}{Lettering.Sup("2")} comes back up to {FreezeOutLevel} "
                + $"after the bifurcation, with {Name("delta")} = {Numerals.Short(results.Sweep.Delta)}. "
                + (unfrozen.Count > 0 ? "These replicas did not freeze out:"
                    : undefined.Count > 0
                        ? "At the other points every replica froze out."
                        : "Every replica froze out."));
        }

        if (unfrozen.Count > 0)
        {
            page.Table(
                [.. ResultTables.SweptHeaders(results.Sweep), "how many", "replicas", "why"],
                unfrozen.Select(IReadOnlyList<Cell> (group) =>
                    [.. ResultTables.SweptCells(group.Row), Numerals.Count(group.Replicas.Count),
                        Ranges(group.Replicas), Why(group.Outcome)]),
                "replicas.csv", prose: true);
        }
    }

    /// <summary>Ascending numbers, as in "0–3, 7".</summary>
    public static string Ranges(List<int> numbers)
    {
        List<string> ranges = [];
        for (int first = 0, last = 0; first < numbers.Count; first = ++last)
        {
            if (ranges.Count == MostRanges)
            {
                ranges.Add("and more in replicas.csv");
                break;
            }

            while (last + 1 < numbers.Count && numbers[last + 1] == numbers[last] + 1)
            {
                last++;
            }

            ranges.Add(first == last ? $"{numbers[first]}" : $"{numbers[first]}–{numbers[last]}");
        }

        return string.Join(", ", ranges);
    }

    private static string Why(FreezeOutcome outcome) => outcome == FreezeOutcome.NeverBelow
        ? $"never fell below {FreezeOutLevel}: the noise is too strong, or the run too short"
        : $"had not come back to {FreezeOutLevel} when the run ended";

    private static List<Group> Unfrozen(SweepResults results)
    {
        List<Group> groups = [];
        foreach (var row in results.Summary.Where(row => row.Frozen < row.Replicas))
        {
            Group[] kinds = [new(row, FreezeOutcome.NeverBelow, []), new(row, FreezeOutcome.NeverBack, [])];
            foreach (var replica in results.Replicas(row.Point))
            {
                Array.Find(kinds, kind => kind.Outcome == replica.Outcome)?.Replicas.Add(replica.Replica);
            }

            groups.AddRange(kinds.Where(kind => kind.Replicas.Count > 0));
        }

        return groups;
    }

    private sealed record Group(SummaryRow Row, FreezeOutcome Outcome, List<int> Replicas);
}
