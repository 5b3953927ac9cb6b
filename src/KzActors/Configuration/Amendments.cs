using KzActors.Configuration.Formulas;
using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;
using KzActors.Expressions;

namespace KzActors.Configuration;

/// <summary>What a sweep file changes in its model or adds to it, wherever the model came from.</summary>
internal static class Amendments
{
    public static readonly string[] Keys = ["parameters", "let", "species", "order-parameter", "control", "time"];

    /// <param name="leapStep">The one expression of a sweep that is not kept in the model.</param>
    public static void Apply(Block sweep, ModelDraft model, Formula? leapStep)
    {
        string[] known = [.. model.Parameters.Keys, .. model.Unset.Keys];
        var added = new List<Setting>();
        string Claim(Setting entry)
        {
            added.Add(entry);
            return ModelReader.NewName(entry, model);
        }

        // A named expression may replace a parameter: that is how a constant of a published model is made to vary.
        foreach (var entry in sweep.Named("let"))
        {
            bool replaces = model.Parameters.Remove(entry.Key) || model.Unset.Remove(entry.Key) || model.Lets.ContainsKey(entry.Key);
            model.Lets[replaces ? entry.Key : Claim(entry)] = Formula.Read(entry);
        }

        void SetParameter(Setting entry, Formula value)
        {
            bool declared = model.Unset.Remove(entry.Key) || model.Parameters.ContainsKey(entry.Key);
            model.Parameters[
                declared ? entry.Key
                : model.KindOf(entry.Key) is { } kind ? throw entry.Error($"'{entry.Key}' is {kind}, not a parameter.")
                : Claim(entry)] = value;
        }

        sweep.Named("parameters").ForEach(entry => SetParameter(entry, Formula.Read(entry)));
        foreach (var entry in sweep.Named("sweep"))
        {
            var earlier = model.Parameters.GetValueOrDefault(entry.Key);
            if (earlier is { Origin.Source.IsOption: true })
            {
                throw earlier.Origin.Error($"'{entry.Key}' is swept, so this would have no effect. Set sweep.{entry.Key} instead.");
            }

            // The axis gives the value at every point; a default that reads other parameters must not tie them to it.
            SetParameter(entry, new Formula(earlier?.Syntax is Constant number ? number : new Constant(0), entry.Origin));
        }

        sweep.Named("species").ForEach(entry => AmendSpecies(entry, model));
        model.OrderParameter = ModelReader.Optional(sweep["order-parameter"]) ?? model.OrderParameter;
        model.Control = ModelReader.Optional(sweep["control"]) ?? model.Control;
        model.Time = ModelReader.ReadTime(sweep["time"], model.Time);

        // A new name that nothing reads is a misspelling of an old one.
        var read = model.Formulas.Append(leapStep).OfType<Formula>().SelectMany(formula => formula.Symbols)
            .Select(symbol => symbol.Name).ToHashSet(Names.Comparer);
        if (added.Find(entry => !read.Contains(entry.Key)) is { } unread)
        {
            throw unread.Error($"the model has no parameter '{unread.Key}', and nothing reads it.{Spelling.Hint(unread.Key, known)}");
        }

        if (model.Unset.Keys.FirstOrDefault(read.Contains) is { } unset)
        {
            throw model.Unset[unset].Error($"'{unset}' has no value. Give it one in the sweep file: parameters {{ {unset} = ... }}.");
        }
    }

    private static void AmendSpecies(Setting entry, ModelDraft model)
    {
        if (!model.Species.TryGetValue(entry.Key, out var species))
        {
            throw model.KindOf(entry.Key) is { } kind
                ? entry.Error($"'{entry.Key}' is {kind}, not a species that reactions change.")
                : entry.Error($"the model has no species '{entry.Key}'.{Spelling.Hint(entry.Key, model.Species.Keys)}");
        }

        var block = species.IsCount ? entry.Block("initial", "hop") : entry.Block("initial");
        model.Species[entry.Key] = species with
        {
            Initial = ModelReader.Optional(block["initial"]) ?? species.Initial,
            Hop = ModelReader.Optional(block["hop"]) ?? species.Hop,
            MayBeMoles = species.MayBeMoles && block["initial"] is null,
        };
    }
}
