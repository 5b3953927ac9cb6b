using KzActors.Configuration.Text;

namespace KzActors.Configuration.Sbml;

/// <summary>
/// The elements and attributes of SBML Level 2 and Level 3 core. Anything else is refused, since a misspelt attribute
/// would silently take its default. What is inside <c>math</c> is left to <see cref="MathReader"/>.
/// </summary>
internal static class SbmlSchema
{
    private const string Everywhere = "id name metaid sboTerm";

    private static readonly Dictionary<string, Shape> Shapes = new()
    {
        ["sbml"] = new("level version", "model"),
        ["model"] = new(
            "substanceUnits timeUnits volumeUnits areaUnits lengthUnits extentUnits conversionFactor",
            "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes "
            + "listOfSpeciesTypes listOfCompartments listOfSpecies listOfParameters listOfInitialAssignments "
            + "listOfRules listOfConstraints listOfReactions listOfEvents"),
        ["listOfFunctionDefinitions"] = new("", "functionDefinition"),
        ["functionDefinition"] = new("", "math"),
        ["listOfUnitDefinitions"] = new("", "unitDefinition"),
        ["unitDefinition"] = new("", "listOfUnits"),
        ["listOfUnits"] = new("", "unit"),
        ["unit"] = new("kind exponent scale multiplier offset", ""),
        ["listOfCompartmentTypes"] = new("", "compartmentType"),
        ["compartmentType"] = new("", ""),
        ["listOfSpeciesTypes"] = new("", "speciesType"),
        ["speciesType"] = new("", ""),
        ["listOfCompartments"] = new("", "compartment"),
        ["compartment"] = new("spatialDimensions size units constant outside compartmentType", ""),
        ["listOfSpecies"] = new("", "species"),
        ["species"] = new(
            "compartment initialAmount initialConcentration substanceUnits spatialSizeUnits hasOnlySubstanceUnits "
            + "boundaryCondition constant conversionFactor charge speciesType",
            ""),
        ["listOfParameters"] = new("", "parameter"),
        ["parameter"] = new("value units constant", ""),
        ["listOfInitialAssignments"] = new("", "initialAssignment"),
        ["initialAssignment"] = new("symbol", "math"),
        ["listOfRules"] = new("", "assignmentRule"),
        ["assignmentRule"] = new("variable", "math"),
        ["listOfConstraints"] = new("", ""),
        ["listOfReactions"] = new("", "reaction"),
        ["reaction"] = new("reversible fast compartment", "listOfReactants listOfProducts listOfModifiers kineticLaw"),
        ["listOfReactants"] = new("", "speciesReference"),
        ["listOfProducts"] = new("", "speciesReference"),
        ["speciesReference"] = new("species stoichiometry constant", "stoichiometryMath"),
        ["stoichiometryMath"] = new("", "math"),
        ["listOfModifiers"] = new("", "modifierSpeciesReference"),
        ["modifierSpeciesReference"] = new("species", ""),
        ["kineticLaw"] = new("timeUnits substanceUnits", "math listOfParameters listOfLocalParameters"),
        ["listOfLocalParameters"] = new("", "localParameter"),
        ["localParameter"] = new("value units constant", ""),
        ["listOfEvents"] = new("", "event"),
        ["event"] = new("useValuesFromTriggerTime timeUnits", "trigger delay priority listOfEventAssignments"),
        ["trigger"] = new("initialValue persistent", "math"),
        ["delay"] = new("", "math"),
        ["priority"] = new("", "math"),
        ["listOfEventAssignments"] = new("", "eventAssignment"),
        ["eventAssignment"] = new("variable", "math"),
    };

    public static void Check(Element element, Element? parent)
    {
        if (parent is null)
        {
            CheckRoot(element);
        }
        else if (Shapes.GetValueOrDefault(parent.Name) is not { } outer)
        {
            return;
        }
        else if (!outer.Children.Contains(element.Name))
        {
            string Hint() => Spelling.Hint(element.Name, outer.Children);
            throw element.Name switch
            {
                "rateRule" => element.Error(
                    $"the rate rule (rateRule) for '{element["variable"]}' is not supported. Write reactions instead."),
                "algebraicRule" => element.Error(
                    $"an algebraic rule (algebraicRule) is not supported. Write an assignment rule instead."),
                "constraint" => element.Error($"a constraint is not supported: nothing would check it. Remove it."),
                _ => element.Error(
                    $"unknown element '{element.Name}' in {parent.Title}.{Hint()}"),
            };
        }

        if (Shapes.GetValueOrDefault(element.Name) is { } shape
            && element.Attributes.Find(field => !shape.Attributes.Contains(field.Name)) is var (name, _, at))
        {
            throw at.Error($"unknown attribute '{name}' of {element.Title}.{Spelling.Hint(name, shape.Attributes)}");
        }
    }

    private static void CheckRoot(Element root)
    {
        if (root.Name != "sbml")
        {
            throw root.Error($"this is XML but not SBML: it starts with '{root.Name}', not 'sbml'.");
        }

        var (level, version) = (root.Required("level"), root.Required("version"));
        if ((level, version) is not (("2", "1" or "2" or "3" or "4" or "5") or ("3", "1" or "2")))
        {
            throw root.Error(
                $"SBML Level {level} Version {version} is not supported. Convert it to Level 3 Version 2.");
        }
    }

    private sealed class Shape(string attributes, string children)
    {
        public string[] Attributes { get; } =
            $"{attributes} {Everywhere}".Split(' ', StringSplitOptions.RemoveEmptyEntries);

        public string[] Children { get; } = children.Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }
}
