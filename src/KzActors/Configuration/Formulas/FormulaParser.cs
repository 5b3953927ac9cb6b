using System.Globalization;
using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;
using KzActors.Expressions;

namespace KzActors.Configuration.Formulas;

/// <summary>
/// The expression language. No word is reserved: a name is a function only before a bracket and an operator only
/// between operands. Only brackets recurse, so a long sum or a tower of powers cannot overflow the stack.
/// </summary>
internal sealed class FormulaParser
{
    private readonly string _text;
    private readonly Origin _origin;
    private readonly Budget _terms;
    private int _position;
    private int _depth;

    private FormulaParser(string text, Origin origin, Budget terms) => (_text, _origin, _terms) = (text, origin, terms);

    private char Next => At(_position);

    public static Expr Parse(Setting setting, string expected)
    {
        var parser = new FormulaParser(Typography.Plain(setting.Text(expected)), setting.Origin, setting.Terms);
        var whole = parser.Disjunction();
        return parser._position == parser._text.Length ? whole : throw parser.Unexpected();
    }

    private Expr Disjunction()
    {
        var value = Conjunction();
        while (Keyword("or") || Take("||") is not null)
        {
            value = Functions.Or(value, Conjunction());
        }

        return value;
    }

    private Expr Conjunction()
    {
        var value = Negation();
        while (Keyword("and") || Take("&&") is not null)
        {
            value = Functions.And(value, Negation());
        }

        return value;
    }

    private Expr Negation()
    {
        int nots = 0;
        for (int start = _position; Keyword("not"); start = _position, nots++)
        {
            // With no operand after it, the word is a name or the function.
            if (!Names.CanContinue(Next) || Keyword("and") || Keyword("or"))
            {
                _position = start;
                break;
            }
        }

        var value = Comparison();
        for (; nots > 0; nots--)
        {
            value = Functions.Not(value);
        }

        return value;
    }

    /// <summary>As in mathematics, a &lt; b &lt; c means both comparisons.</summary>
    private Expr Comparison()
    {
        Expr? all = null;
        var left = Sum();
        while (Take("<=", ">=", "==", "!=", "<", ">", "≤", "≥", "≠") is { } relation)
        {
            var right = Sum();
            var holds = Functions.Compare(relation, left, right);
            (all, left) = (all is null ? holds : Functions.And(all, holds), right);
        }

        return all ?? left;
    }

    private Expr Sum()
    {
        var value = Product();
        while (Take("+", "-") is { } sign)
        {
            value = sign == "+" ? value + Product() : value - Product();
        }

        return value;
    }

    private Expr Product()
    {
        var value = Power();
        while (Take("*", "×", "·", "⋅", "/", "÷") is { } sign)
        {
            value = sign is "/" or "÷" ? value / Power() : value * Power();
        }

        return value;
    }

    /// <summary>
    /// A sign binds less tightly than the power to its right: -x^2 is -(x^2), and 2^-x^2 is 2^(-(x^2)).
    /// </summary>
    private Expr Power()
    {
        var pending = new Stack<Func<Expr, Expr>>();
        while (true)
        {
            while (Take("-", "+", "!") is { } sign)
            {
                pending.Push(e => sign == "-" ? -e : sign == "!" ? Functions.Not(e) : e);
            }

            var operand = Operand();
            if (Take("^", "**") is null)
            {
                return pending.Aggregate(operand, (value, apply) => apply(value));
            }

            pending.Push(exponent => Functions.Power(operand, exponent));
        }
    }

    private Expr Operand()
    {
        if (char.IsAsciiDigit(Next) || (Next == '.' && char.IsAsciiDigit(At(_position + 1))))
        {
            return Number();
        }

        if (Next == '(')
        {
            return Bracketed(several: false)[0];
        }

        int start = _position;
        if (!Names.CanStart(Next))
        {
            throw Unexpected();
        }

        while (Names.CanContinue(Next) || (Next == '.' && Names.CanStart(At(_position + 1))))
        {
            _position++;
        }

        var name = EndToken(start);
        return Next == '(' ? Invoke(name)
            : name.Split('.', 2) is [var place, var rest] && place.ToUpperInvariant() is "NEIGHBOUR" or "NEIGHBOR"
                ? new Symbol(rest, atNeighbour: true)
            : new Symbol(name);
    }

    private Expr Number()
    {
        int start = _position;
        _position = AfterDigits(start);
        _position = Next == '.' ? AfterDigits(_position + 1) : _position;
        int exponent = _position + (At(_position + 1) is '+' or '-' ? 2 : 1);
        _position = Next is 'e' or 'E' && char.IsAsciiDigit(At(exponent)) ? AfterDigits(exponent) : _position;
        var text = EndToken(start);
        return NumberLists.HasLeadingZero(text)
                ? throw _origin.Error($"'{text}' has a leading zero, as after a decimal comma. Write numbers as 0.05.")
            : double.Parse(text, CultureInfo.InvariantCulture) is var value && double.IsFinite(value) ? value
            : throw _origin.Error($"the number {text} is too large.");
    }

    private Expr Invoke(string name)
    {
        var function = Functions.Find(name) ?? throw _origin.Error(
            $"unknown function '{name}' (a product needs its *).{Spelling.Hint(name, Functions.All)}");
        var arguments = Bracketed(several: true);
        var hint = arguments.Count > function.Most ? " Is there a decimal comma?" : "";
        return function.Takes(arguments.Count) ? function.Build([.. arguments])
            : throw _origin.Error($"{name} takes {function.Arity}, not {arguments.Count}.{hint}");
    }

    private List<Expr> Bracketed(bool several)
    {
        if (++_depth > Limits.Nesting)
        {
            throw _origin.Error($"brackets are nested deeper than the limit of {Limits.Nesting}.");
        }

        Take("(");
        List<Expr> values = [Disjunction()];
        bool joinsDigits = false, spaced = false;
        while (several && Next == ',')
        {
            joinsDigits |= AtCommaInNumber();
            spaced |= At(_position + 1) == ' ';
            Take(",");
            values.Add(Disjunction());
        }

        _depth--;
        return Take(")") is null ? throw Unexpected()
            : joinsDigits && spaced && values.Count > 3 ? throw NumberLists.DecimalComma(_origin)
            : values;
    }

    private bool AtCommaInNumber() =>
        Next == ',' && char.IsAsciiDigit(At(_position - 1)) && char.IsAsciiDigit(At(_position + 1));

    private char At(int position) => (uint)position < _text.Length ? _text[position] : '\0';

    private int AfterDigits(int position)
    {
        while (char.IsAsciiDigit(At(position)))
        {
            position++;
        }

        return position;
    }

    private bool Keyword(string word) => !Names.CanContinue(At(_position + word.Length)) && Take(word) is not null;

    /// <summary>Steps over the first of these that comes next, in any letter case.</summary>
    private string? Take(params ReadOnlySpan<string> tokens)
    {
        foreach (var token in tokens)
        {
            if ((Next | ' ') == (token[0] | ' ')
                && _text.AsSpan(_position).StartsWith(token, StringComparison.OrdinalIgnoreCase))
            {
                _position += token.Length;
                EndToken(_position);
                return token;
            }
        }

        return null;
    }

    private string EndToken(int start)
    {
        var token = _text[start.._position];
        while (char.IsWhiteSpace(Next))
        {
            _position++;
        }

        _terms.Spend(1, _origin);
        return token;
    }

    private InputException Unexpected()
    {
        var read = _text[Math.Max(0, _position - 30).._position].Trim();
        var after = read == "" ? "at the start of the expression" : $"after '{read}'";
        return _text.AsSpan(_position) switch
        {
            [] when _text == "" => _origin.Error($"the expression is empty."),
            [] when _text.AsSpan().Count('(') > _text.AsSpan().Count(')') => _origin.Error($"a '(' is never closed."),
            [] => _origin.Error($"the expression ends too early, {after}."),
            _ when AtCommaInNumber() => NumberLists.DecimalComma(_origin),
            ['=', ..] => _origin.Error($"unexpected '=' {after}. To compare, write ==, <= or >=."),
            ['²' or '³', ..] => _origin.Error($"unexpected '{Next}' {after}. Write powers with ^."),
            [var c, ..] when read != "" && (c == '(' || Names.CanContinue(c)) => _origin.Error(
                $"an operator is missing {after}. A product needs its *, and a number has no spaces or unit."),
            _ => _origin.Error($"unexpected '{Next}' {after}."),
        };
    }
}
