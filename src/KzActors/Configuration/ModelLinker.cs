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
    private readonly List<string> _species;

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
        bool IsCount(string name) => draft.Species[name].IsCount;
        _species = [.. draft.Species.Keys.Where(IsCount), .. draft.Species.Keys.Where(name => !IsCount(name))];
        foreach (var (index, name) in _species.Index())
        {
            _scope.Declare(name, new Count(index));
        }

        var definitions = new OrderedDictionary<string, Formula>(draft.Lets, Names.Comparer);
        foreach (var (name, output) in draft.Outputs)
        {
            definitions[name] = output;
        }

        StartValues.AddTo(definitions, draft);
        _scope.Define(definitions);
        _parameters = [.. draft.Parameters.Keys.Select(LinkParameter)];
        var order = Dependencies.Order(draft.Parameters.Keys, ParametersReadBy, name => draft.Parameters[name].Origin);
        ParameterOrder = order.ConvertAll(draft.Parameters.IndexOf);
        foreach (int index in ParameterOrder)
        {
            if (!swept.Contains(index) && Fixed(_parameters[index].Value) is Constant value)
            {
                _fixed[index] = value;
            }
        }
    }

    /// <summary>Each parameter comes after those that it reads.</summary>
    public List<int> ParameterOrder { get; }

    public Model Link()
    {
        if (_draft.Species.Count == 0)
        {
            throw _draft.Origin.Error($"the model has no species that can change.");
        }

        ImmutableArray<Species> species = [.. _species.Select(LinkSpecies)];
        var events = _draft.Events.ConvertAll(LinkEvent);
        EventRules.Check(_draft.Events, events, _scope);
        var reactions = _draft.Reactions.ConvertAll(LinkReaction).FindAll(reaction => !reaction.Changes.IsEmpty);
        return new Model(_draft.Name, _parameters, species, [.. reactions])
        {
            Events = [.. events],
            Outputs = [.. _draft.Outputs.Keys.Select(LinkOutput)],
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

    private Parameter LinkParameter(string name) =>
        new(
            name,
            _scope.Resolve(_draft.Parameters[name], $"the parameter '{name}' (unlike an entry of let)", Inputs.None));

    private IEnumerable<string> ParametersReadBy(string name) =>
        _parameters[_draft.Parameters.IndexOf(name)].Value.Nodes().OfType<ParameterValue>()
            .Select(read => _parameters[read.Index].Name);

    private Output LinkOutput(string name) =>
        new(name, _scope.Resolve(_draft.Outputs[name], $"the output '{name}'", Inputs.Site));

    private Species LinkSpecies(string name)
    {
        var draft = _draft.Species[name];
        var initial = _scope.Resolve(draft.Initial, $"the initial value of '{name}'", Inputs.Time | Inputs.Position);
        var hop = Optional(draft.Hop, $"the hop rate of '{name}'", Inputs.Site | Inputs.Neighbour);
        return new Species(name, initial, hop) { IsCount = draft.IsCount };
    }

    private Reaction LinkReaction(ReactionDraft draft)
    {
        var changes = draft.Changes.ConvertAll(change => LinkChange(change, draft.Name));
        changes.RemoveAll(change => change.By == 0);
        var rate = _scope.Resolve(draft.Rate, "a rate", Inputs.Site | Inputs.Neighbour);
        return new Reaction(draft.Name, [.. changes], rate);
    }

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

    private ModelEvent LinkEvent(EventDraft draft)
    {
        var trigger = _scope.Resolve(draft.Trigger, $"the trigger of '{draft.Name}'", Inputs.Site);
        var assignments = draft.Assignments.Select(target =>
            new Assignment(
                IndexOf(target), _scope.Resolve(target.Value, $"a value set by '{draft.Name}'", Inputs.Site)));
        return new ModelEvent(draft.Name, trigger, [.. assignments]) { FiresAtStart = draft.FiresAtStart };
    }

    private int IndexOf(TargetDraft target) =>
        _draft.Species.ContainsKey(target.Species) ? ((Count)_scope[target.Species]).Species
        : _draft.KindOf(target.Species) is { } kind ? throw target.Value.Origin.Error(
            $"'{target.Species}' is {kind}. Only species, and for events the entries of variables, can be changed.")
        : throw target.Value.Origin.Error(
            $"unknown species '{target.Species}'.{Spelling.Hint(target.Species, _draft.Species.Keys)}");

    private Expr Fixed(Expr e) =>
        e.Substitute(leaf => leaf is ParameterValue p ? _fixed.GetValueOrDefault(p.Index, leaf) : leaf);
}
