using KzActors.Configuration.Formulas;
using KzActors.Configuration.Text;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Configuration;

/// <summary>Resolves a draft's names into a <see cref="Model"/>, and refuses what reads more than it may.</summary>
internal sealed class ModelLinker
{
    private const double DefaultSpan = 100;

    private readonly ModelDraft _draft;
    private readonly Scope _scope;
    private readonly ImmutableArray<Parameter> _parameters;

    /// <summary>The value of each parameter that is the same at every point.</summary>
    private readonly Dictionary<int, Expr> _fixed = [];

    public ModelLinker(ModelDraft draft, int dimensions, IReadOnlySet<int> swept)
    {
        _draft = draft;
        _scope = new Scope(dimensions);
        foreach (var (index, name) in draft.Parameters.Keys.Index())
        {
            _scope.Declare(name, new ParameterValue(index));
        }

        // Counts come before variables, as they do in a HOCON model.
        foreach (var (index, name) in SpeciesNames.Index())
        {
            _scope.Declare(name, new Count(index));
        }

        var definitions = new OrderedDictionary<string, Formula>(draft.Lets.Concat(draft.Outputs), Names.Comparer);
        StartValues.AddTo(definitions, draft);
        _scope.Define(definitions);
        _parameters = [.. draft.Parameters.Select(p => new Parameter(
            p.Key, _scope.Resolve(p.Value, $"the parameter '{p.Key}' (unlike an entry of let)", Inputs.None)))];
        ParameterOrder = [.. Dependencies.Order(
            draft.Parameters.Keys,
            name => _parameters[draft.Parameters.IndexOf(name)].Value.Nodes().OfType<ParameterValue>().Select(p => _parameters[p.Index].Name),
            name => draft.Parameters[name].Origin).Select(draft.Parameters.IndexOf)];
        foreach (int index in ParameterOrder.Where(index => !swept.Contains(index)))
        {
            if (Fixed(_parameters[index].Value) is Constant value)
            {
                _fixed[index] = value;
            }
        }
    }

    /// <summary>Each parameter comes after those that it reads.</summary>
    public List<int> ParameterOrder { get; }

    private IEnumerable<string> SpeciesNames => _draft.Species.OrderBy(s => !s.Value.IsCount).Select(s => s.Key);

    public Model Link()
    {
        if (_draft.Species.Count == 0)
        {
            throw _draft.Origin.Error($"the model has no species that can change.");
        }

        ImmutableArray<Species> species = [.. SpeciesNames.Select(LinkSpecies)];
        var events = _draft.Events.ConvertAll(LinkEvent);
        EventRules.Check(_draft.Events, events, _scope);
        return new Model(_draft.Name, _parameters, species, [.. _draft.Reactions.Select(LinkReaction).Where(r => r.Changes.Length > 0)])
        {
            Events = [.. events],
            Outputs = [.. _draft.Outputs.Select(o => new Output(o.Key, _scope.Resolve(o.Value, $"the output '{o.Key}'", Inputs.Site)))],
            Definitions = [.. _draft.Lets.Keys.Select(name => new Definition(name, _scope[name]))],
            OrderParameter = Optional(_draft.OrderParameter, "the order parameter", Inputs.Site),
            Control = Optional(_draft.Control, "the control", Inputs.Time),
        };
    }

    public TimeSettings LinkTime()
    {
        var time = _draft.Time;
        bool quenched = _draft.Control is not null && _draft.OrderParameter is not null;
        var start = time.Start ?? new Formula(0, _draft.Origin);
        var end = time.End ?? start with { Syntax = time.Start is null ? DefaultSpan : start.Syntax + DefaultSpan };
        var span = time.Start is null ? end.Syntax : end.Syntax - start.Syntax;

        // Freeze-out is interpolated between samples, so it needs more of them than a plot does.
        var sample = time.Sample ?? end with { Syntax = span / (quenched ? 1000 : 100) };
        return new TimeSettings(
            _scope.Resolve(start, "time.start", Inputs.None),
            _scope.Resolve(end, time.IsLimit ? "time.limit" : "time.end", Inputs.None),
            _scope.Resolve(sample, "time.sample", Inputs.None),
            StopsAtFreezeOut: time.IsLimit && quenched);
    }

    public Expr? Optional(Formula? formula, string role, Inputs allowed) =>
        formula is null ? null : _scope.Resolve(formula, role, allowed);

    private Species LinkSpecies(string name)
    {
        var draft = _draft.Species[name];
        var initial = _scope.Resolve(draft.Initial, $"the initial value of '{name}'", Inputs.Time | Inputs.Position);
        var hop = Optional(draft.Hop, $"the hop rate of '{name}'", Inputs.Site | Inputs.Neighbour);
        return new Species(name, initial, hop) { IsCount = draft.IsCount };
    }

    private Reaction LinkReaction(ReactionDraft draft) => new(
        draft.Name,
        [.. draft.Changes.Select(change => LinkChange(change, draft.Name)).Where(change => change.By != 0)],
        _scope.Resolve(draft.Rate, "a rate", Inputs.Site | Inputs.Neighbour));

    private Change LinkChange(TargetDraft change, string reaction)
    {
        var (at, role) = (change.Value.Origin, $"the change of '{change.Species}' in '{reaction}'");
        int species = IndexOf(change);
        if (!_draft.Species[change.Species].IsCount)
        {
            throw at.Error($"'{change.Species}' is a variable, which only events can change.");
        }

        return Fixed(_scope.Resolve(change.Value, role, Inputs.None)) is not Constant { Value: var by }
                ? throw at.Error($"{role} cannot depend on a swept parameter.")
            : !double.IsInteger(by) ? throw at.Error($"{role} is {by}, but a stoichiometry must be a whole number.")
            : Math.Abs(by) > int.MaxValue ? throw at.Error($"{role} is {by}, past the limit of {int.MaxValue:N0}.")
            : new Change(species, (int)by);
    }

    private ModelEvent LinkEvent(EventDraft draft) => new(
        draft.Name,
        _scope.Resolve(draft.Trigger, $"the trigger of '{draft.Name}'", Inputs.Site),
        [.. draft.Assignments.Select(a => new Assignment(IndexOf(a), _scope.Resolve(a.Value, $"a value set by '{draft.Name}'", Inputs.Site)))])
    {
        FiresAtStart = draft.FiresAtStart,
    };

    private int IndexOf(TargetDraft target) =>
        _draft.Species.ContainsKey(target.Species) ? ((Count)_scope[target.Species]).Species
        : _draft.KindOf(target.Species) is { } kind ? throw target.Value.Origin.Error(
            $"'{target.Species}' is {kind}. Only species, and for events the entries of variables, can be changed.")
        : throw target.Value.Origin.Error($"unknown species '{target.Species}'.{Spelling.Hint(target.Species, _draft.Species.Keys)}");

    private Expr Fixed(Expr e) => e.Substitute(leaf => leaf is ParameterValue p ? _fixed.GetValueOrDefault(p.Index, leaf) : leaf);
}
