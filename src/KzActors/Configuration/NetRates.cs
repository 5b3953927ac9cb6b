using KzActors.Configuration.Formulas;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Configuration;

/// <summary>
/// Finds rate laws that are forward minus backward. SBML Level 2 calls every reaction reversible unless it says
/// otherwise, so the flag alone proves nothing; a state in which the rate is negative does. If the search misses one,
/// the run still stops on reaching it.
/// </summary>
internal static class NetRates
{
    private const int Trials = 256;

    private static readonly double[] TrialCounts = [0, 1, 2, 3, 10, 1e3, 1e6, 1e12];

    public static void Refuse(Model model, ModelDraft draft, double[] parameters, double start)
    {
        var suspects = draft.Reactions.Where(reaction => reaction.MayBeNet).ToDictionary(reaction => reaction.Name);
        double[] counts = [.. model.Species.Select(species => new Tape(species.Initial).Evaluate(parameters, start))];
        var random = new Random(1);
        foreach (var reaction in model.Reactions.Where(reaction => suspects.ContainsKey(reaction.Name)))
        {
            var tape = new Tape(reaction.Rate);
            int[] read =
                [.. tape.Leaves<Count>().Select(count => count.Species).Where(index => model.Species[index].IsCount)];
            for (int trial = 0; trial < Trials; trial++)
            {
                Array.ForEach(read, index => counts[index] = TrialCounts[random.Next(TrialCounts.Length)]);
                if (tape.Evaluate(parameters, start, counts: counts) < 0)
                {
                    const string Cause = "its rate law is a net rate, which can be negative";
                    throw suspects[reaction.Name].Rate.Origin.Error(
                        $"'{reaction.Name}' is reversible and {Cause}. {Remedy}");
                }
            }
        }
    }

    private static string Remedy => "Split it into a forward and a backward reaction, or mark it reversible=\"false\".";
}
