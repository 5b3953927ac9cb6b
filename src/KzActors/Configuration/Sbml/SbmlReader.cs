using KzActors.Configuration.Formulas;
using KzActors.Configuration.Text;

namespace KzActors.Configuration.Sbml;

/// <summary>
/// Reads SBML Levels 2 and 3 core. Every quantity keeps its id as its name, and a species' name means its amount:
/// conversions to and from concentration are written into the formulas.
/// </summary>
internal sealed class SbmlReader
{
    private readonly Element _model;
    private readonly ModelDraft _draft;
    private readonly Identifiers _ids;
    private readonly MathReader _math;
    private readonly HashSet<string> _unitsOfParticles;

    private SbmlReader(Element model, string defaultName)
    {
        _model = model;
        _draft = new ModelDraft(model["id"] ?? defaultName, model.Origin);
        _ids = new Identifiers(model);
        _math = new MathReader(model.Items("listOfFunctionDefinitions"));
        _unitsOfParticles = ["item", .. model.Items("listOfUnitDefinitions").Where(IsOneItem).Select(unit => unit.Id)];
    }

    public static ModelDraft Read(Source source, string defaultName)
    {
        var root = SbmlDocument.Read(source);
        return new SbmlReader(root.Child("model") ?? throw root.Error($"the file has no model."), defaultName).Read();
    }

    private static bool IsOneItem(Element definition) =>
        definition.Items("listOfUnits").ToList() is [var unit]
        && unit["kind"] == "item" && unit.Number("scale") is null or 0 && unit.Number("multiplier") is null or 1;

    private ModelDraft Read()
    {
        var quantities = _model.Items("listOfCompartments", "listOfSpecies", "listOfParameters")
            .Concat(Identifiers.SpeciesReferences(_model).Where(_ids.IsAssigned));
        foreach (var quantity in quantities)
        {
            Add(quantity);
        }

        _draft.Reactions.AddRange(new SbmlReactions(_model, _ids, _math, _draft).Read());
        _draft.Events.AddRange(new SbmlEvents(_model, _ids, _math).Read());
        foreach (var reaction in _draft.Reactions.Where(reaction => _ids.ReactionsRead.Contains(reaction.Name)))
        {
            _draft.Lets[reaction.Name] = reaction.Rate;
        }

        return _draft;
    }

    private void Add(Element quantity)
    {
        var id = quantity.Id;
        bool species = quantity.Name == "species";
        if (_ids.RuleOf(quantity) is { } rule)
        {
            (species ? _draft.Outputs : _draft.Lets)[id] = _ids.Stored(quantity, _math.Read(rule, _ids.Meaning));
        }
        else if (species && quantity.Boolean("boundaryCondition") != true && quantity.Boolean("constant") != true)
        {
            var units = quantity["substanceUnits"] ?? _model["substanceUnits"] ?? "substance";
            _draft.Species[id] = new SpeciesDraft(InitialOrUnset(quantity))
            {
                MayBeMoles = !_unitsOfParticles.Contains(units),
            };
        }
        else if (_ids.IsSetByEvent(quantity))
        {
            _draft.Species[id] = new SpeciesDraft(InitialOrUnset(quantity)) { IsCount = false };
        }
        else if (species)
        {
            _draft.Outputs[id] = InitialOrUnset(quantity);
            _draft.Held.Add(id);
        }
        else if (Initial(quantity) is { } value)
        {
            _draft.Parameters[id] = value;
        }
        else
        {
            _draft.Unset[id] = quantity.Origin;
        }
    }

    /// <summary>Where the file gives no value, a parameter stands in, which the sweep must set.</summary>
    private Formula InitialOrUnset(Element quantity)
    {
        if (Initial(quantity) is { } initial)
        {
            return initial;
        }

        var name = _ids.Fresh(Names.OfInitial(quantity.Id));
        _draft.Unset[name] = quantity.Origin;
        return new Formula(new Symbol(name), quantity.Origin);
    }

    private Formula? Initial(Element quantity)
    {
        if (_ids.InitialAssignmentOf(quantity) is { } assignment)
        {
            return _ids.Stored(quantity, _math.Read(assignment, _ids.Meaning)).AtStart();
        }

        Formula? Given(string attribute) => quantity.Number(attribute) is { } value && !double.IsNaN(value)
            ? new Formula(MathReader.Literal(value), quantity.Origin)
            : null;

        if (quantity.Name != "species")
        {
            return Given("value") ?? Given("size") ?? Given("stoichiometry");
        }

        var volume = new Symbol(_ids.CompartmentOf(quantity).Id);
        return (Given("initialAmount"), Given("initialConcentration")) switch
        {
            ({ }, { }) =>
                throw quantity.Error($"{quantity.Title} has both an initialAmount and an initialConcentration."),
            (_, { } concentration) => (concentration with { Syntax = concentration.Syntax * volume }).AtStart(),
            var (amount, _) => amount,
        };
    }
}
