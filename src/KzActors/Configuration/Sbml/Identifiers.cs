using KzActors.Configuration.Formulas;
using KzActors.Configuration.Text;
using KzActors.Expressions;

namespace KzActors.Configuration.Sbml;

/// <summary>What each id of an SBML model is, what assigns to it, and what it means in math.</summary>
internal sealed class Identifiers
{
    private readonly Dictionary<string, Element> _elements = new(Names.Comparer);
    private readonly Dictionary<Element, Element> _assignments = [];
    private readonly HashSet<Element> _setByEvents = [];
    private readonly HashSet<string> _taken;

    public Identifiers(Element model)
    {
        var declared = model
            .Items(
                "listOfFunctionDefinitions", "listOfCompartments", "listOfSpecies",
                "listOfParameters", "listOfReactions")
            .Concat(
                SpeciesReferences(model).Concat(model.Items("listOfEvents"))
                    .Where(element => element["id"] is not null));
        foreach (var element in declared.Where(element => !_elements.TryAdd(ValidId(element), element)))
        {
            throw element.Error($"the id '{element.Id}' is already used on line {_elements[element.Id].Origin.Line}.");
        }

        _taken = new HashSet<string>(_elements.Keys, Names.Comparer);
        foreach (var assignment in model.Items("listOfInitialAssignments", "listOfRules").Where(MathReader.Has))
        {
            var target = TargetOf(assignment);
            if (!_assignments.TryAdd(target, assignment))
            {
                throw assignment.Error(
                    $"{target.Title} is already assigned on line {_assignments[target].Origin.Line}.");
            }
        }

        var byEvents = model.Items("listOfEvents").SelectMany(e => e.Items("listOfEventAssignments"));
        foreach (var assignment in byEvents.Where(MathReader.Has))
        {
            var target = TargetOf(assignment);
            _setByEvents.Add(RuleOf(target) is null ? target
                : throw assignment.Error($"{target.Title} is defined by an assignment rule, so no event can set it."));
        }
    }

    /// <summary>The reactions whose rates some math reads.</summary>
    public HashSet<string> ReactionsRead { get; } = new(Names.Comparer);

    public static IEnumerable<Element> SpeciesReferences(Element model) =>
        model.Items("listOfReactions").SelectMany(reaction => reaction.Items("listOfReactants", "listOfProducts"));

    public static string ValidId(Element element) => Names.IsValid(element.Id) ? element.Id
        : throw element.Error(
            $"'{element.Id}' cannot be an id: use letters, digits and _, and do not start with a digit.");

    public bool IsTaken(string name) => _taken.Contains(name);

    /// <summary>Claims a name that the file does not use.</summary>
    public string Fresh(string wanted) => Names.Fresh(wanted, _taken);

    public Element? RuleOf(Element quantity) =>
        _assignments.GetValueOrDefault(quantity) is { Name: "assignmentRule" } rule ? rule : null;

    public Element? InitialAssignmentOf(Element quantity) =>
        _assignments.GetValueOrDefault(quantity) is { Name: "initialAssignment" } assignment ? assignment : null;

    public bool IsSetByEvent(Element quantity) => _setByEvents.Contains(quantity);

    public bool IsAssigned(Element quantity) => _assignments.ContainsKey(quantity) || IsSetByEvent(quantity);

    /// <summary>The element of one of these kinds that has the id.</summary>
    public Element Find(string id, Element namedBy, params string[] kinds)
    {
        var known = _elements.Values.Where(element => kinds.Contains(element.Name)).Select(element => element.Id);
        var found = _elements.GetValueOrDefault(id)
            ?? throw namedBy.Error($"unknown id '{id}'.{Spelling.Hint(id, known)}");
        return kinds.Contains(found.Name) ? found
            : throw namedBy.Error($"{found.Title} cannot be used here, only a {string.Join(" or ", kinds)}.");
    }

    /// <summary>What a rule or an assignment sets.</summary>
    public Element TargetOf(Element assignment)
    {
        bool initial = assignment.Name == "initialAssignment";
        var id = assignment.Required(initial ? "symbol" : "variable");
        var target = Find(id, assignment, "species", "parameter", "compartment", "speciesReference");
        return initial || target.Boolean("constant") != true ? target
            : throw assignment.Error($"{target.Title} is constant, so it cannot be assigned.");
    }

    public Element CompartmentOf(Element species) => Find(species.Required("compartment"), species, "compartment");

    /// <summary>The size that math divides a species' amount by, or null where math means the value itself.</summary>
    public Symbol? VolumeOf(Element quantity) =>
        quantity.Name == "species" && CompartmentOf(quantity) is var compartment
        && quantity.Boolean("hasOnlySubstanceUnits") != true && compartment.Number("spatialDimensions") != 0
            ? new Symbol(compartment.Id)
            : null;

    /// <summary>Turns math's value for a quantity into what the model holds: for a species, its amount.</summary>
    public Formula Stored(Element quantity, Formula value) =>
        VolumeOf(quantity) is { } volume ? value with { Syntax = value.Syntax * volume } : value;

    public Expr Meaning(Element ci)
    {
        var element = Find(ci.Text, ci, "species", "parameter", "compartment", "speciesReference", "reaction");
        if (element.Name == "reaction")
        {
            ReactionsRead.Add(element.Id);
        }

        return element.Name == "speciesReference" ? Stoichiometry(element)
            : VolumeOf(element) is { } volume ? new Symbol(element.Id) / volume
            : new Symbol(element.Id);
    }

    public Expr Stoichiometry(Element reference) =>
        IsAssigned(reference) ? new Symbol(reference.Id) : MathReader.Literal(reference.Number("stoichiometry") ?? 1);
}
