using KzActors.Configuration.Formulas;
using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;
using KzActors.Expressions;

namespace KzActors.Configuration;

/// <summary>What a sweep file changes in its model or adds to it, wherever the model came from.</summary>
internal sealed class Amendments
{
    public static readonly string[] Keys = ["parameters", "let", "species", "order-parameter", "control", "time"];

    private readonly ModelDraft _model;
    private readonly string[] _known;

    /// <summary>Entries that make sense only if something reads their names.</summary>
    private readonly List<Setting> _mustBeRead = [];

    /// <summary>For each variable that is given a value, the parameter that it starts at.</summary>
    private readonly Dictionary<string, string> _startsAt = new(Names.Comparer);

    /// <param name="leapStep">The one expression of a sweep that is not kept in the model.</param>
    public Amendments(Block sweep, ModelDraft model, Formula? leapStep)
    {
        _model = model;
        _known = [.. model.Parameters.Keys, .. model.Unset.Keys];
        sweep.Named("let").ForEach(SetLet);
        sweep.Named("species").ForEach(AmendSpecies);
        sweep.Named("parameters").ForEach(entry => model.Parameters[Declare(entry)] = Formula.Read(entry));
        sweep.Named("sweep").ForEach(SetSwept);
        model.OrderParameter = ModelReader.Optional(sweep["order-parameter"]) ?? model.OrderParameter;
        model.Control = ModelReader.Optional(sweep["control"]) ?? model.Control;
        model.Time = ModelReader.ReadTime(sweep["time"], model.Time);
        if (_mustBeRead.Count > 0 || model.Unset.Count > 0)
        {
            CheckNames(leapStep);
        }
    }

    /// <summary>The index of the parameter that an entry of <c>sweep</c> gives values to.</summary>
    public int ParameterOf(Setting entry) =>
        _model.Parameters.IndexOf(_startsAt.GetValueOrDefault(entry.Key, entry.Key));

    /// <summary>
    /// A named expression may replace a parameter: that is how a published model's constant is made to vary.
    /// </summary>
    private void SetLet(Setting entry)
    {
        var name = entry.Key;
        bool replaces = _model.Parameters.Remove(name) || _model.Unset.Remove(name) || _model.Lets.ContainsKey(name);
        _model.Lets[replaces ? name : Claim(entry)] = Formula.Read(entry);
    }

    private void SetSwept(Setting entry)
    {
        var name = Declare(entry);
        var earlier = _model.Parameters.GetValueOrDefault(name);
        if (earlier is { Origin.Source.IsOption: true })
        {
            throw earlier.Origin.Error(
                $"'{entry.Key}' is swept, so this would have no effect. Set sweep.{entry.Key} instead.");
        }

        // The axis gives the value at every point; a default that reads other parameters must not tie them to it.
        _model.Parameters[name] = new Formula(earlier?.Syntax as Constant ?? new Constant(0), entry.Origin);
    }

    /// <summary>The name of the parameter that an entry gives a value to.</summary>
    private string Declare(Setting entry)
    {
        var name = entry.Key;
        if (_model.Unset.Remove(name) || _model.Parameters.ContainsKey(name))
        {
            if (_model.HiddenBy.ContainsKey(name))
            {
                _mustBeRead.Add(entry);
            }

            return name;
        }

        if (_model.Species.GetValueOrDefault(name) is { IsCount: false } variable)
        {
            if (!_startsAt.TryGetValue(name, out var start))
            {
                _startsAt[name] = start = Names.Fresh(Names.OfInitial(name), _model.AllNames.ToHashSet(Names.Comparer));
                _model.Species[name] = variable with { Initial = new Formula(new Symbol(start), entry.Origin) };
            }

            return start;
        }

        var remedy = _model.Species.ContainsKey(name) || _model.Held.Contains(name)
            ? $" To vary its amount, write species.{name}.initial = {name}0 and give {name}0 the values."
            : _model.Lets.ContainsKey(name) ? " Replace it under let."
            : "";
        return _model.KindOf(name) is { } kind
            ? throw entry.Error($"'{name}' is {kind}, not a parameter.{remedy}")
            : Claim(entry);
    }

    private string Claim(Setting entry)
    {
        _mustBeRead.Add(entry);
        return ModelReader.NewName(entry, _model);
    }

    private void AmendSpecies(Setting entry)
    {
        var name = entry.Key;
        if (_model.Held.Remove(name) && _model.Outputs.Remove(name, out var amount))
        {
            _model.Species[name] = new SpeciesDraft(amount) { IsCount = false };
        }

        if (!_model.Species.TryGetValue(name, out var species))
        {
            throw _model.KindOf(name) is { } kind
                ? entry.Error($"'{name}' is {kind}, not a species that reactions change.")
                : entry.Error($"the model has no species '{name}'.{Spelling.Hint(name, _model.Species.Keys)}");
        }

        var block = entry.Block("initial", "hop");
        if (!species.IsCount && block["hop"] is { } hop)
        {
            throw hop.Error($"'{name}' cannot hop: it is a variable, or a boundary or constant species.");
        }

        _model.Species[name] = species with
        {
            Initial = ModelReader.Optional(block["initial"]) ?? species.Initial,
            Hop = ModelReader.Optional(block["hop"]) ?? species.Hop,
            MayBeMoles = species.MayBeMoles && block["initial"] is null,
        };
    }

    private void CheckNames(Formula? leapStep)
    {
        var read = _model.Formulas.Append(leapStep).OfType<Formula>().SelectMany(formula => formula.Symbols)
            .Select(symbol => symbol.Name).ToHashSet(Names.Comparer);

        // A new name that nothing reads is a misspelling of an old one.
        if (_mustBeRead.Find(entry => !read.Contains(entry.Key)) is { Key: var name } unread)
        {
            throw _model.HiddenBy.TryGetValue(name, out var local)
                ? unread.Error(
                    $"nothing reads '{name}': reactions have local parameters of that name, such as '{local}'.")
                : unread.Error(
                    $"the model has no parameter '{name}', and nothing reads it.{Spelling.Hint(name, _known)}");
        }

        if (_model.Unset.Keys.FirstOrDefault(read.Contains) is { } unset)
        {
            throw _model.Unset[unset].Error(
                $"'{unset}' has no value. Give it one in the sweep file: parameters {{ {unset} = ... }}.");
        }
    }
}
