using KzActors.Configuration.Formulas;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Configuration;

/// <summary>Refuses events that the engine could not fire exactly as they are written.</summary>
internal static class EventRules
{
    public static void Check(List<EventDraft> drafts, List<ModelEvent> events, Scope scope)
    {
        if (events.Count == 0)
        {
            return;
        }

        var setters = events.SelectMany(e => e.Assignments, (e, assignment) => (Event: e, assignment.Species))
            .ToLookup(set => set.Species, set => set.Event);
        foreach (var (draft, linked) in drafts.Zip(events))
        {
            CheckTrigger(draft, linked.Trigger, scope);

            // Reading again makes no difference unless another event can have changed what is read.
            foreach (var (setting, at, formulas) in draft.Rereads)
            {
                var rival = formulas
                    .SelectMany(formula => scope.Resolve(formula, "an event", Inputs.Site).Nodes().OfType<Count>())
                    .SelectMany(count => setters[count.Species])
                    .FirstOrDefault(other => !ReferenceEquals(other, linked));
                if (rival is not null)
                {
                    string cause = $"the event '{rival.Name}' changes what it reads";
                    throw at.Error($"{setting} is not supported on '{draft.Name}', because {cause}.");
                }
            }
        }
    }

    /// <summary>The instants at which time alone flips a trigger must be known before the run.</summary>
    private static void CheckTrigger(EventDraft draft, Expr trigger, Scope scope)
    {
        InputException Refusal(string fault) => draft.Trigger.Origin.Error($"the trigger of '{draft.Name}' {fault}");

        // A comparison turns the flow of time into instants; past it nothing drifts.
        bool Drifts(Call call, bool[] arguments) =>
            !arguments.Contains(true) || !call.IsComparison() ? arguments.Contains(true)
            : scope.InputsOf(call).HasFlag(Inputs.Species) ? throw Refusal(
                "mixes time and a species or variable in one comparison, which is not supported. "
                + "Compare each on its own, as in t >= 10 and A > 5.")
            : scope.InputsOf(call).HasFlag(Inputs.Position) ? throw Refusal(
                "mixes time and the site's position in one comparison, which is not supported. "
                + "Compare each on its own, as in t >= 10 and site.x < 5.")
            : call.Operator == Operator.Equal
                ? throw Refusal("tests time for equality, which holds for no length of time. Use >=.")
            : false;

        if (trigger.Fold(leaf => leaf is Time, Drifts))
        {
            throw Refusal("may read time only in a comparison, such as t >= 10.");
        }
    }
}
