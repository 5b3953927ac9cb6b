using KzActors.Configuration.Formulas;
using KzActors.Configuration.Text;
using KzActors.Expressions;

namespace KzActors.Configuration.Sbml;

/// <summary>Reads SBML's subset of MathML, and writes out each call of the model's function definitions.</summary>
internal sealed class MathReader
{
    private const string Symbols = "http://www.sbml.org/sbml/symbols/";

    /// <summary>The value that SBML Level 3 fixes, which is not quite today's.</summary>
    private const double Avogadro = 6.02214179e23;

    private readonly Dictionary<string, Function> _functions = [];

    /// <summary>Functions that call one another can expand exponentially.</summary>
    private readonly Budget _terms = Budget.OfTerms();

    public MathReader(IEnumerable<Element> functionDefinitions)
    {
        var definitions = functionDefinitions.Where(Has).ToDictionary(definition => definition.Id);
        var order = Dependencies.Order(
            definitions.Keys,
            id => definitions[id].Descendants()
                .Select(element =>
                    element is { Name: "apply", Children: [{ Name: "ci" } called, ..] } ? called.Text : "")
                .Where(definitions.ContainsKey),
            id => definitions[id].Origin);
        order.ForEach(id => _functions[id] = Define(definitions[id]));
    }

    /// <summary>Level 3 Version 2 lets an element leave out its math, and so have no effect.</summary>
    public static bool Has(Element owner) => owner.Child("math") is { Children.Count: > 0 };

    /// <summary>A number as an expression that can be written out again, even if it is not finite.</summary>
    public static Expr Literal(double value) =>
        double.IsFinite(value) ? value : new Constant(double.IsNaN(value) ? 0 : Math.Sign(value)) / 0;

    /// <param name="meaning">What a <c>ci</c> element stands for.</param>
    public Formula Read(Element owner, Func<Element, Expr> meaning) =>
        new(
            Value(Only(owner.Child("math") ?? throw owner.Error($"{owner.Title} has no math.")), meaning),
            owner.Origin);

    private static Element Only(Element parent) => parent.Children is [var only] ? only
        : throw parent.Error($"{parent.Name} must hold one expression, not {parent.Children.Count}.");

    private Function Define(Element definition)
    {
        var lambda = Only(definition.Child("math")!);
        lambda = lambda.Name == "semantics" ? Only(lambda) : lambda;
        if (lambda is not { Name: "lambda", Children: [.. var bound, var body] }
            || bound.Exists(part => part.Name != "bvar"))
        {
            throw lambda.Error($"{definition.Title} must be a lambda: its arguments (bvar), then one expression.");
        }

        var slots = new Dictionary<string, Expr>();
        foreach (var name in bound.Select(Only).Where(name => !slots.TryAdd(name.Text, new Argument(slots.Count))))
        {
            throw name.Error($"{definition.Title} has two arguments called '{name.Text}'.");
        }

        var value = Value(body, ci => slots.GetValueOrDefault(ci.Text)
            ?? throw ci.Error(
                $"'{ci.Text}' is not an argument of {definition.Title}.{Spelling.Hint(ci.Text, slots.Keys)}"));
        return new Function(bound.Count, bound.Count, arguments => value.Fold(
            leaf => leaf is Argument argument ? arguments[argument.Index] : leaf,
            (call, inner) => Counted(new Call(call.Operator, inner), 1, definition)));
    }

    private Expr Value(Element element, Func<Element, Expr> meaning) => element.Name switch
    {
        "apply" => Apply(element, meaning),
        "piecewise" => Piecewise(element, meaning),
        "semantics" => Value(Only(element), meaning),
        "cn" => Literal(Number(element)),
        _ when element.Children is [var inner, ..] => throw inner.Error($"{element.Name} cannot contain {inner.Name}."),
        "ci" => meaning(element),
        "csymbol" when element["definitionURL"] == Symbols + "time" => Time.Now,
        "csymbol" when element["definitionURL"] == Symbols + "avogadro" => Avogadro,
        "true" => 1,
        "false" => 0,
        "pi" => Math.PI,
        "exponentiale" => Math.E,
        "infinity" => Literal(double.PositiveInfinity),
        "notanumber" => Literal(double.NaN),
        _ => throw Unsupported(element),
    };

    private static double Number(Element cn)
    {
        var type = cn["type"] ?? "real";
        double Part(string text) => Element.Number(text, cn.Origin);
        return (type, cn.Text.Split(Element.Separator, StringSplitOptions.TrimEntries)) switch
        {
            _ when cn["base"] is not (null or "10") =>
                throw cn.Error($"numbers in base {cn["base"]} are not supported."),
            _ when cn.Children.Find(child => child.Name != "sep") is { } other => throw other.Error(
                $"cn cannot contain {other.Name}."),
            ("real" or "integer" or "double", [var whole]) => Part(whole),
            ("rational", [var numerator, var denominator]) => Part(numerator) / Part(denominator),

            // Tools write a small mantissa with an exponent of its own. Parsing once rounds once.
            ("e-notation", [var mantissa, var exponent]) => mantissa.AsSpan().ContainsAny('e', 'E')
                ? Part(mantissa) * Part($"1e{exponent}")
                : Part($"{mantissa}e{exponent}"),
            _ => throw cn.Error($"this is not a number of type '{type}' that SBML allows."),
        };
    }

    private Expr Apply(Element apply, Func<Element, Expr> meaning)
    {
        if (apply.Children is not [var head, .. var operands])
        {
            throw apply.Error($"apply has no operator.");
        }

        Expr? Qualifier(string name)
        {
            var qualifier = apply.Child(name);
            return qualifier is not null && operands.Remove(qualifier) ? Value(Only(qualifier), meaning) : null;
        }

        var function = head.Name switch
        {
            "ci" => _functions.GetValueOrDefault(head.Text)
                ?? throw head.Error($"unknown function '{head.Text}'.{Spelling.Hint(head.Text, _functions.Keys)}"),
            "root" => Qualifier("degree") is { } degree and not Constant { Value: 2 }
                ? Function.Unary(x => Functions.Power(x, 1 / degree))
                : Functions.Find("sqrt")!,
            "log" => Qualifier("logbase") is { } radix
                ? Function.Unary(x => Functions.Apply("ln", x) / Functions.Apply("ln", radix))
                : Functions.Find("log10")!,
            _ => MathOperators.Find(head.Name) ?? throw Unsupported(head),
        };
        if (!function.Takes(operands.Count))
        {
            throw head.Error(
                $"{(head.Name == "ci" ? head.Text : head.Name)} takes {function.Arity}, not {operands.Count}.");
        }

        var arguments = new Expr[operands.Count];
        for (int i = 0; i < arguments.Length; i++)
        {
            arguments[i] = Value(operands[i], meaning);
        }

        return Counted(function.Build(arguments), head.Name == "factorial" ? MathOperators.FactorialTerms : 1, apply);
    }

    /// <summary>
    /// The first piece that holds wins. With none and no <c>otherwise</c>, SBML leaves the value undefined.
    /// </summary>
    private Expr Piecewise(Element piecewise, Func<Element, Expr> meaning)
    {
        var result = piecewise.Child("otherwise") is { } otherwise
            ? Value(Only(otherwise), meaning)
            : Literal(double.NaN);
        foreach (var piece in Enumerable.Reverse(piecewise.Children).Where(child => child.Name != "otherwise"))
        {
            result = piece is { Name: "piece", Children: [var value, var test] }
                ? Functions.If(Value(test, meaning), Value(value, meaning), result)
                : throw piece.Error($"piecewise holds pieces, each with a value and a condition, and one otherwise.");
        }

        return result;
    }

    private Expr Counted(Expr value, int terms, Element at)
    {
        _terms.Spend(terms, at.Origin);
        return value;
    }

    private static InputException Unsupported(Element element) => element.Name == "csymbol"
        ? element.Error(
            $"the symbol '{element.Required("definitionURL").Split('/')[^1]}' (csymbol) is not supported here.")
        : element.Error($"the MathML element '{element.Name}' is not supported here.");

    private sealed class Argument(int index) : Expr
    {
        public int Index { get; } = index;
    }
}
