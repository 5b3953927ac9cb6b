using KzActors.Configuration.Formulas;

namespace KzActors.Configuration;

/// <summary>
/// SBML's initial assignments read what other quantities are at the start. Those values are defined only after the
/// sweep has amended the model, so that a changed initial amount or start time reaches everything that depends on it.
/// </summary>
internal static class StartValues
{
    /// <summary>
    /// A definition, under <see cref="Symbol.Key"/>, for each value at the start that something reads.
    /// </summary>
    public static void AddTo(OrderedDictionary<string, Formula> definitions, ModelDraft model)
    {
        var pending = new Stack<Formula>(model.Formulas.Where(formula => formula.ReadsStart));
        while (pending.TryPop(out var formula))
        {
            foreach (var symbol in formula.Symbols.Where(symbol => symbol.AtStart))
            {
                if (!definitions.ContainsKey(symbol.Key) && Of(symbol.Name, model) is { } value)
                {
                    definitions[symbol.Key] = value;
                    pending.Push(value);
                }
            }
        }
    }

    /// <summary>Null for what never changes.</summary>
    private static Formula? Of(string name, ModelDraft model) =>
        model.KindOf(name) is null && Names.IsTime(name) ? model.Time.Start ?? new Formula(0, model.Origin)
        : (model.Species.GetValueOrDefault(name)?.Initial
            ?? model.Lets.GetValueOrDefault(name)
            ?? model.Outputs.GetValueOrDefault(name))?.AtStart();
}
