using KzActors.Configuration.Formulas;
using KzActors.Expressions;

namespace KzActors.Configuration.Sbml;

/// <summary>Reads events that take effect at the instant of their trigger.</summary>
internal sealed class SbmlEvents(Element model, Identifiers ids, MathReader math)
{
    private readonly List<Element> _events = [.. model.Items("listOfEvents")];

    public IEnumerable<EventDraft> Read() => _events.Select(ReadEvent).OfType<EventDraft>();

    /// <summary>Null for an event that can do nothing.</summary>
    private EventDraft? ReadEvent(Element e, int index)
    {
        if (e.Child("delay") is { } delay && math.Read(delay, ids.Meaning).Syntax is not Constant { Value: 0 })
        {
            throw delay.Error($"{e.Title} has a delay, which is not supported.");
        }

        if (e.Child("priority") is { } priority && _events.Count > 1)
        {
            throw priority.Error(
                $"{e.Title} has a priority, which is not supported. Simultaneous events act in the file's order.");
        }

        var assignments = Assignments(e);
        if (e.Child("trigger") is not { } trigger || !MathReader.Has(trigger) || assignments.Count == 0)
        {
            return null;
        }

        var condition = math.Read(trigger, ids.Meaning);
        List<Rereading> rereads = [];
        if (trigger.Boolean("persistent") == false)
        {
            rereads.Add(new Rereading("persistent=\"false\"", trigger.Origin, [condition]));
        }

        if (e.Boolean("useValuesFromTriggerTime") == false)
        {
            rereads.Add(
                new Rereading("useValuesFromTriggerTime=\"false\"", e.Origin, assignments.ConvertAll(a => a.Value)));
        }

        // Level 2 has no initialValue, and none of its events fires at the start.
        bool firesAtStart = trigger.Boolean("initialValue") == false;
        return new EventDraft(e["id"] ?? ids.Fresh($"event{index + 1}"), condition, assignments, firesAtStart)
        {
            Rereads = rereads,
        };
    }

    private List<TargetDraft> Assignments(Element e)
    {
        var assignments = new OrderedDictionary<Element, Element>();
        foreach (var assignment in e.Items("listOfEventAssignments").Where(MathReader.Has))
        {
            if (!assignments.TryAdd(ids.TargetOf(assignment), assignment))
            {
                throw assignment.Error($"{e.Title} sets '{assignment["variable"]}' twice.");
            }
        }

        foreach (var (target, assignment) in assignments)
        {
            if (ids.VolumeOf(target) is not null && assignments.ContainsKey(ids.CompartmentOf(target)))
            {
                throw assignment.Error(
                    $"{e.Title} cannot set both the concentration of '{target.Id}' and the size of its compartment.");
            }
        }

        return
        [
            .. assignments.Select(a => new TargetDraft(a.Key.Id, ids.Stored(a.Key, math.Read(a.Value, ids.Meaning)))),
        ];
    }
}
