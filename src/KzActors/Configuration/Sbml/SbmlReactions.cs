using KzActors.Configuration.Formulas;
using KzActors.Expressions;

namespace KzActors.Configuration.Sbml;

/// <summary>
/// Reads reactions. A kinetic law is the propensity as written, and local parameters join the model's.
/// </summary>
internal sealed class SbmlReactions(Element model, Identifiers ids, MathReader math, ModelDraft draft)
{
    private readonly ILookup<string, Element> _locals =
        model.Items("listOfReactions").SelectMany(LocalParameters).ToLookup(local => local.Id, Names.Comparer);

    public IEnumerable<ReactionDraft> Read() => model.Items("listOfReactions").Select(ReadReaction);

    private static IEnumerable<Element> LocalParameters(Element reaction) =>
        reaction.Child("kineticLaw")?.Items("listOfParameters", "listOfLocalParameters") ?? [];

    private ReactionDraft ReadReaction(Element reaction)
    {
        if (reaction.Boolean("fast") == true)
        {
            throw reaction.Error($"{reaction.Title} is fast, which is not supported. Give it a large but finite rate.");
        }

        var law = reaction.Child("kineticLaw") ?? throw reaction.Error($"{reaction.Title} has no kineticLaw.");
        var names = new Dictionary<string, string>(Names.Comparer);
        var locals = LocalParameters(reaction);
        foreach (var local in locals.Where(local => !names.TryAdd(local.Id, Declare(local, reaction))))
        {
            throw local.Error($"{reaction.Title} has two local parameters called '{local.Id}'.");
        }

        var rate = math.Read(law, ci => names.TryGetValue(ci.Text, out var name) ? new Symbol(name) : ids.Meaning(ci));
        return new ReactionDraft(reaction.Id, Changes(reaction), rate)
        {
            MayBeNet = reaction.Boolean("reversible") ?? true,
        };
    }

    /// <summary>
    /// A local parameter keeps its id if nothing else in the file has it, and is otherwise reaction_id.
    /// </summary>
    private string Declare(Element local, Element reaction)
    {
        var id = Identifiers.ValidId(local);
        var name = ids.Fresh(ids.IsTaken(id) || _locals[id].Count() > 1 ? $"{reaction.Id}_{id}" : id);
        if (local.Number("value") is { } value && !double.IsNaN(value))
        {
            draft.Parameters[name] = new Formula(MathReader.Literal(value), local.Origin);
        }
        else
        {
            draft.Unset[name] = local.Origin;
        }

        if (name != id)
        {
            draft.HiddenBy.TryAdd(id, name);
        }

        return name;
    }

    private List<TargetDraft> Changes(Element reaction)
    {
        var net = new OrderedDictionary<string, Formula>();
        foreach (var (list, sign) in new[] { ("listOfReactants", -1), ("listOfProducts", 1) })
        {
            foreach (var reference in reaction.Items(list))
            {
                var species = ids.Find(reference.Required("species"), reference, "species");
                if (species.Boolean("boundaryCondition") == true)
                {
                    continue;
                }

                if (species.Boolean("constant") == true || ids.RuleOf(species) is not null)
                {
                    throw reference.Error(
                        $"{species.Title} is constant or has a rule, so to react it needs boundaryCondition=\"true\".");
                }

                var by = sign * Stoichiometry(reference) * ConversionFactor(species);
                var total = net.TryGetValue(species.Id, out var earlier) ? earlier.Syntax + by : by;
                net[species.Id] = new Formula(total, reference.Origin);
            }
        }

        return [.. net.Select(change => new TargetDraft(change.Key, change.Value))];
    }

    private Expr Stoichiometry(Element reference) =>
        reference.Child("stoichiometryMath") is { } formula
            ? math.Read(formula, ids.Meaning).Syntax
            : ids.Stoichiometry(reference);

    private Expr ConversionFactor(Element species) =>
        (species["conversionFactor"] ?? model["conversionFactor"]) is { } id
            ? new Symbol(ids.Find(id, species, "parameter").Id)
            : 1;
}
