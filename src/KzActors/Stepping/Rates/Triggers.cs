using KzActors.Arithmetic;
using static KzActors.Arithmetic.Lane;

namespace KzActors.Stepping.Rates;

/// <summary>Fires a model's events at a site.</summary>
internal static class Triggers
{
    private const int LongestCascade = 1000;

    /// <summary>Whether a trigger differs from its remembered value.</summary>
    public static Mask HaveFlipped(Surroundings site) => Truths(site).Index()
        .Aggregate(
            (Mask)false,
            (any, trigger) => any | !Equal(trigger.Item.Number, site.Own[site.Kinetics.Species + trigger.Index]));

    /// <summary>
    /// Fires every event whose trigger has turned true, all from the same state, and repeats for those that this sets
    /// off.
    /// </summary>
    /// <returns>The new fields, and zero or a number for <see cref="Explain"/>.</returns>
    public static (Lane[] Fields, Lane Fault) Settle(KernelBuilder kernel, Surroundings site, Mask active)
    {
        var kinetics = site.Kinetics;
        KernelBuilder.Variable[] fields = [.. site.Own.Take(kinetics.StateFields).Select(kernel.Declare)];
        var (fault, rounds) = (kernel.Declare(0), kernel.Declare(0));
        Lane[] Current() => [.. fields.Select(field => field.Value), .. site.Own.Skip(fields.Length)];

        var before = site;
        Mask due = false;
        Mask Due() => due = active & Equal(fault.Value, 0) & HaveFlipped(before = site with { Own = Current() });
        kernel.WhileAny(Due, () =>
        {
            Lane[] after = [.. before.Own];
            foreach (var (index, holds) in Truths(before).Index())
            {
                int memory = kinetics.Species + index;
                var fires = due & holds & Equal(before.Own[memory], 0);
                after[memory] = Select(due, holds.Number, after[memory]);
                fault.Value = Select(fires & rounds.Value >= LongestCascade, -index - 1, fault.Value);
                foreach (var assignment in kinetics.Model.Events[index].Assignments)
                {
                    var species = kinetics.Model.Species[assignment.Species];
                    var assigned = before.Value(assignment.Value);
                    var value = species.IsCount ? Floor(assigned + 0.5) : assigned;
                    var possible = Kinetics.CanHold(species, value);
                    after[assignment.Species] = Select(fires & possible, value, after[assignment.Species]);
                    int faultCode = index * kinetics.Species + assignment.Species + 1;
                    fault.Value = Select(fires & !possible, faultCode, fault.Value);
                }
            }

            rounds.Value += 1;
            foreach (var (field, value) in fields.Zip(after))
            {
                field.Value = value;
            }
        });
        return (Current(), fault.Value);
    }

    public static string Explain(Kinetics kinetics, double fault)
    {
        if (fault < 0)
        {
            string eventName = kinetics.Model.Events[(int)-fault - 1].Name;
            return $"the event '{eventName}' is set off again and again without time passing";
        }

        var (index, species) = Math.DivRem((int)fault - 1, kinetics.Species);
        var target = kinetics.Model.Species[species];
        return $"the event '{kinetics.Model.Events[index].Name}' sets '{target.Name}' to a value that is "
            + (target.IsCount ? "negative, above 2^50 or not a number" : "not a finite number");
    }

    private static Mask[] Truths(Surroundings site) =>
        [.. site.Kinetics.Model.Events.Select(e => !Equal(site.Value(e.Trigger), 0))];
}
