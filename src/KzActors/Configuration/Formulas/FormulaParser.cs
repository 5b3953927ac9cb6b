using System.Globalization;
using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;
using KzActors.Expressions;
using Pidgin;
using static Pidgin.Parser;
using static Pidgin.Parser<char>;

namespace KzActors.Configuration.Formulas;

/// <summary>
/// The expression language. No word is reserved: a name is a function only before a bracket and an operator only between
/// operands. Only brackets recurse, so a long sum or a tower of powers cannot overflow the stack.
/// </summary>
internal static class FormulaParser
{
    private const string Neighbour = "neighbour.";

    private static readonly Parser<char, Unit> Spaces = Token(char.IsWhiteSpace).SkipMany();

    private static readonly Parser<char, Expr> Whole = Grammar();

    public static Expr Parse(string written, Origin origin)
    {
        var text = Typography.Plain(written);
        if (text is [.., >= '0' and <= '9']
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number))
        {
            return number;
        }

        CheckSize(text, origin);
        try
        {
            var result = Whole.Parse(text);
            return result.Success ? result.Value : throw Explain(text, (int)result.Error!.ErrorOffset, origin);
        }
        catch (FormatException e)
        {
            throw origin.Error($"{e.Message}");
        }
    }

    private static Parser<char, Expr> Grammar()
    {
        Parser<char, Expr>? whole = null;
        var inner = Rec(() => whole!);
        var word = Token(Names.CanStart).Then(Token(Names.CanContinue).SkipMany());
        var name = word.Then(Char('.').Then(word).SkipMany()).Slice((text, _) => text.ToString()).Before(Spaces);
        var arguments = inner.Separated(Sign(",")).Between(Sign("("), Sign(")"));
        var operand = OneOf(
            Number(),
            inner.Between(Sign("("), Sign(")")),
            name.Then(found => arguments.Select(values => Invoke(found, [.. values])).Or(Return(Named(found)))));

        // A sign binds less tightly than the power to its right: -x^2 is -(x^2), and 2^-x^2 is 2^(-(x^2)).
        var signed = Map((signs, value) => new Signed([.. signs], value), Sign("-", "+", "!").Many(), operand);
        var power = signed.SeparatedAtLeastOnce(Sign("^", "**")).Select(tower => tower.Reverse().Aggregate(
            (Expr?)null,
            (exponent, next) => next.Apply(exponent is null ? next.Value : Functions.Power(next.Value, exponent)))!);
        var product = Chain(power, Sign("*", "×", "·", "⋅", "/", "÷"), (sign, a, b) => sign is "/" or "÷" ? a / b : a * b);
        var sum = Chain(product, Sign("+", "-"), (sign, a, b) => sign == "+" ? a + b : a - b);
        var comparison = Map(Compare, sum, Steps(sum, Sign("<=", ">=", "==", "!=", "<", ">", "≤", "≥", "≠")));
        var not = Try(Keyword("not").Before(Not(Keyword("and").Or(Keyword("or")))).Before(Lookahead(Token(Names.CanContinue))));
        var negation = Map((nots, value) => nots.Aggregate(value, (e, _) => Functions.Not(e)), not.Many(), comparison);
        var conjunction = Chain(negation, Keyword("and").Or(Sign("&&")), (_, a, b) => Functions.And(a, b));
        whole = Chain(conjunction, Keyword("or").Or(Sign("||")), (_, a, b) => Functions.Or(a, b));
        return whole.Before(End);
    }

    private static Parser<char, Expr> Number()
    {
        var digits = Token(char.IsAsciiDigit).SkipAtLeastOnce();
        var mantissa = digits.Before(Char('.').Then(digits.Optional()).Optional()).Or(Char('.').Then(digits));
        var exponent = Try(Token(c => c is 'e' or 'E').Then(Token(c => c is '+' or '-').Optional()).Then(digits));
        return mantissa.Before(exponent.Optional()).Slice((text, _) => text.ToString()).Before(Spaces).Select<Expr>(text =>
            DecimalCommas.HasLeadingZero(text) ? throw new FormatException(
                $"'{text}' has a leading zero, as after a decimal comma. Write numbers as 0.05.")
            : double.Parse(text, CultureInfo.InvariantCulture) is var value && double.IsFinite(value) ? value
            : throw new FormatException($"the number {text} is too large."));
    }

    private static Parser<char, string> Sign(params string[] signs) =>
        OneOf(signs.Select(sign => sign.Length == 1 ? String(sign) : Try(String(sign)))).Before(Spaces);

    private static Parser<char, string> Keyword(string word) =>
        Try(CIString(word).Before(Not(Token(Names.CanContinue)))).Before(Spaces);

    private static Parser<char, IEnumerable<Step>> Steps(Parser<char, Expr> operand, Parser<char, string> sign) =>
        Map((found, value) => new Step(found, value), sign, operand).Many();

    private static Parser<char, Expr> Chain(
        Parser<char, Expr> operand, Parser<char, string> sign, Func<string, Expr, Expr, Expr> join) =>
        Map((first, steps) => steps.Aggregate(first, (a, step) => join(step.Sign, a, step.Value)), operand, Steps(operand, sign));

    /// <summary>As in mathematics, a &lt; b &lt; c means both comparisons.</summary>
    private static Expr Compare(Expr first, IEnumerable<Step> steps) => !steps.Any() ? first
        : steps.Zip(steps.Select(step => step.Value).Prepend(first), (step, left) => Functions.Compare(step.Sign, left, step.Value))
            .Aggregate(Functions.And);

    private static Expr Named(string name) =>
        name.StartsWith(Neighbour, StringComparison.OrdinalIgnoreCase) || name.StartsWith("neighbor.", StringComparison.OrdinalIgnoreCase)
            ? new Symbol(name[(name.IndexOf('.') + 1)..], atNeighbour: true)
            : new Symbol(name);

    private static Expr Invoke(string name, Expr[] arguments)
    {
        var function = Functions.Find(name) ?? throw new FormatException(
            $"unknown function '{name}' (a product needs its *).{Spelling.Hint(name, Functions.All)}");
        if (arguments.Length < function.Least || arguments.Length > function.Most)
        {
            var count = function.Least == 1 ? "1 argument" : $"{function.Least}{(function.Most > function.Least ? " or more" : "")} arguments";
            var hint = arguments.Length > function.Most ? " Is there a decimal comma?" : "";
            throw new FormatException($"{name} takes {count}, not {arguments.Length}.{hint}");
        }

        return function.Build(arguments);
    }

    private static void CheckSize(string text, Origin origin)
    {
        int depth = 0, terms = 0;
        for (int i = 0; i < text.Length; i++)
        {
            depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
            terms += text[i] == ' ' || Names.CanContinue(text[i]) ? 0 : 1;
            if (depth > Limits.Nesting)
            {
                throw origin.Error($"brackets are nested deeper than the limit of {Limits.Nesting}.");
            }
        }

        if (terms > Limits.Terms)
        {
            throw origin.Error($"the expression has more terms than the limit of {Limits.Terms:N0}.");
        }
    }

    private static InputException Explain(string text, int at, Origin origin)
    {
        var read = text[Math.Max(0, at - 30)..at].Trim();
        var after = read == "" ? "at the start of the expression" : $"after '{read}'";
        return text.AsSpan(at) switch
        {
            [] when text == "" => origin.Error($"the expression is empty."),
            [] when text.AsSpan().Count('(') > text.AsSpan().Count(')') => origin.Error($"a '(' is never closed."),
            [] => origin.Error($"the expression ends too early, {after}."),
            [',', >= '0' and <= '9', ..] when read is [.., >= '0' and <= '9'] => DecimalCommas.Error(origin),
            ['=', ..] => origin.Error($"unexpected '=' {after}. To compare, write ==, <= or >=."),
            [var c, ..] when c == '(' || Names.CanContinue(c) =>
                origin.Error($"an operator is missing {after}. A product needs its *, and a number has no spaces or unit."),
            [var c, ..] => origin.Error($"unexpected '{c}' {after}."),
        };
    }

    private sealed record Step(string Sign, Expr Value);

    private sealed record Signed(string[] Signs, Expr Value)
    {
        public Expr Apply(Expr to) =>
            Enumerable.Reverse(Signs).Aggregate(to, (e, sign) => sign == "-" ? -e : sign == "!" ? Functions.Not(e) : e);
    }
}
