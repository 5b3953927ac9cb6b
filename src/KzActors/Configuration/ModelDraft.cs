using KzActors.Configuration.Formulas;
using KzActors.Configuration.Text;

namespace KzActors.Configuration;

/// <summary>
/// A model as a HOCON or SBML file gives it, before its names are resolved, so that a sweep file can still amend it.
/// </summary>
internal sealed class ModelDraft(string name, Origin origin)
{
    public string Name { get; } = name;

    public Origin Origin { get; } = origin;

    public OrderedDictionary<string, Formula> Parameters { get; } = new(Names.Comparer);

    /// <summary>
    /// Parameters that were declared with no value, which the sweep must give if anything reads them.
    /// </summary>
    public OrderedDictionary<string, Origin> Unset { get; } = new(Names.Comparer);

    public OrderedDictionary<string, Formula> Lets { get; } = new(Names.Comparer);

    public OrderedDictionary<string, Formula> Outputs { get; } = new(Names.Comparer);

    public OrderedDictionary<string, SpeciesDraft> Species { get; } = new(Names.Comparer);

    /// <summary>The outputs that are boundary or constant species, and so keep their initial amounts.</summary>
    public HashSet<string> Held { get; } = new(Names.Comparer);

    /// <summary>For an id that local parameters share with others, the name that the first of them was given.</summary>
    public Dictionary<string, string> HiddenBy { get; } = new(Names.Comparer);

    public List<ReactionDraft> Reactions { get; } = [];

    public List<EventDraft> Events { get; } = [];

    public Formula? OrderParameter { get; set; }

    public Formula? Control { get; set; }

    public TimeDraft Time { get; set; } = new();

    public IEnumerable<string> AllNames =>
        [.. Parameters.Keys, .. Unset.Keys, .. Lets.Keys, .. Outputs.Keys, .. Species.Keys];

    public IEnumerable<Formula> Formulas => new IEnumerable<Formula?>[]
    {
        Parameters.Values, Lets.Values, Outputs.Values,
        Species.Values.SelectMany(species => new[] { species.Initial, species.Hop }),
        Reactions.SelectMany(reaction => reaction.Changes.Select(change => change.Value).Append(reaction.Rate)),
        Events.SelectMany(e => e.Assignments.Select(assignment => assignment.Value).Append(e.Trigger)),
        [OrderParameter, Control, Time.Start, Time.End, Time.Sample],
    }.SelectMany(formulas => formulas).OfType<Formula>();

    /// <summary>What a name is, in words, or null if the model does not have it.</summary>
    public string? KindOf(string name) =>
        Parameters.ContainsKey(name) || Unset.ContainsKey(name) ? "a parameter"
        : Lets.ContainsKey(name) ? "a named expression"
        : Held.Contains(name) ? "a boundary or constant species"
        : Outputs.ContainsKey(name) ? "an output"
        : Species.TryGetValue(name, out var species) ? species.IsCount ? "a species" : "a variable"
        : null;
}

internal sealed record SpeciesDraft(Formula Initial, Formula? Hop = null)
{
    public bool IsCount { get; init; } = true;

    /// <summary>The file may have meant moles, so an amount far from a whole number is refused, not rounded.</summary>
    public bool MayBeMoles { get; init; }
}

/// <summary>A species with the amount that it changes by or is set to.</summary>
internal sealed record TargetDraft(string Species, Formula Value);

internal sealed record ReactionDraft(string Name, List<TargetDraft> Changes, Formula Rate)
{
    /// <summary>The rate may be forward minus backward, which no single random event has.</summary>
    public bool MayBeNet { get; init; }
}

internal sealed record EventDraft(string Name, Formula Trigger, List<TargetDraft> Assignments, bool FiresAtStart)
{
    /// <summary>
    /// What the event wants read again after other events of the same instant: trigger, values or both.
    /// </summary>
    public List<Rereading> Rereads { get; init; } = [];
}

internal sealed record Rereading(string Setting, Origin Origin, List<Formula> Formulas);

/// <param name="IsLimit">Whether <paramref name="End"/> was given as <c>limit</c>.</param>
internal sealed record TimeDraft(
    Formula? Start = null, Formula? End = null, Formula? Sample = null, bool IsLimit = true);
