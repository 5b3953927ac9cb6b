using System.Globalization;
using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Configuration.Formulas;

/// <summary>Writes a model's expressions as text that parses back to exactly the same arithmetic.</summary>
internal sealed class FormulaWriter
{
    /// <summary>
    /// Longer text is given a name, which bounds both the nesting and the size of a much-shared graph.
    /// </summary>
    private const int Longest = 160;

    private readonly Model _model;
    private readonly HashSet<string> _taken;
    private readonly Dictionary<Expr, string> _given = [];
    private readonly Dictionary<Expr, Phrase> _phrases = [];
    private readonly List<Part> _parts = [];

    public FormulaWriter(Model model)
    {
        _model = model;
        _taken = new HashSet<string>(
            [
                .. model.Parameters.Select(p => p.Name), .. model.Species.Select(s => s.Name),
                .. model.Outputs.Select(o => o.Name), .. model.Definitions.Select(d => d.Name),
            ],
            Names.Comparer);
        foreach (var definition in model.Definitions.Where(definition => definition.Value is Call))
        {
            _given.TryAdd(definition.Value, definition.Name);
        }
    }

    private enum Binding
    {
        Comparison,
        Sum,
        Product,
        Sign,
        Power,
        Atom,
    }

    /// <summary>The names made up so far for parts of long expressions.</summary>
    public IReadOnlyList<Part> Parts => _parts;

    public static string Number(double value) =>
        value.ToString("R", CultureInfo.InvariantCulture).Replace("E+", "e").Replace('E', 'e');

    public string Write(Expr expression) => Phrased(expression).Text;

    /// <summary>The text of a definition, which must not be just its own name.</summary>
    public string Write(Definition definition) =>
        Write(definition.Value) is var text && text == definition.Name ? Spell((Call)definition.Value).Text : text;

    private Phrase Phrased(Expr root)
    {
        var pending = new Stack<Expr>([root]);
        while (pending.TryPeek(out var node))
        {
            if (node is Call call
                && call.Arguments.FirstOrDefault(argument => !_phrases.ContainsKey(argument)) is { } first)
            {
                pending.Push(first);
            }
            else if (!_phrases.ContainsKey(pending.Pop()))
            {
                _phrases[node] = node is Call whole ? Shortened(whole) : Leaf(node);
            }
        }

        return _phrases[root];
    }

    private Phrase Shortened(Call call)
    {
        if (_given.TryGetValue(call, out var name))
        {
            return new Phrase(name, Binding.Atom);
        }

        var phrase = Spell(call);
        if (phrase.Text.Length <= Longest)
        {
            return phrase;
        }

        _parts.Add(new Part(Names.Fresh($"part{_parts.Count + 1}", _taken), phrase.Text));
        return new Phrase(_parts[^1].Name, Binding.Atom);
    }

    private Phrase Leaf(Expr leaf) => leaf switch
    {
        Constant c => new(Number(c.Value), double.IsNegative(c.Value) ? Binding.Sign : Binding.Atom),
        ParameterValue p => new(_model.Parameters[p.Index].Name, Binding.Atom),
        Count c => new((c.AtNeighbour ? "neighbour." : "") + _model.Species[c.Species].Name, Binding.Atom),
        Coordinate c => new((c.AtNeighbour ? "neighbour." : "") + Names.Coordinates[c.Axis], Binding.Atom),
        _ => new(_taken.Contains("t") ? Names.Now : "t", Binding.Atom),
    };

    private Phrase Spell(Call call)
    {
        string Argument(int index, Binding least) =>
            _phrases[call.Arguments[index]] is var phrase && phrase.Binding < least ? $"({phrase.Text})" : phrase.Text;
        string Arguments() => string.Join(", ", call.Arguments.Select(argument => _phrases[argument].Text));
        Phrase Infix(string sign, Binding binding, Binding left, Binding right) =>
            new(Argument(0, left) + sign + Argument(1, right), binding);

        return call.Operator switch
        {
            Operator.Add => Infix(" + ", Binding.Sum, Binding.Sum, Binding.Product),
            Operator.Subtract => Infix(" - ", Binding.Sum, Binding.Sum, Binding.Product),
            Operator.Multiply => Infix(" * ", Binding.Product, Binding.Product, Binding.Sign),
            Operator.Divide => Infix(" / ", Binding.Product, Binding.Product, Binding.Sign),
            Operator.Power => Infix("^", Binding.Power, Binding.Atom, Binding.Atom),
            Operator.Less => Infix(" < ", Binding.Comparison, Binding.Sum, Binding.Sum),
            Operator.LessOrEqual => Infix(" <= ", Binding.Comparison, Binding.Sum, Binding.Sum),
            Operator.Equal => Infix(" == ", Binding.Comparison, Binding.Sum, Binding.Sum),
            Operator.Negate => new("-" + Argument(0, Binding.Power), Binding.Sign),
            _ => new($"{call.Operator.ToString().ToLowerInvariant()}({Arguments()})", Binding.Atom),
        };
    }

    internal sealed record Part(string Name, string Text);

    private sealed record Phrase(string Text, Binding Binding);
}
