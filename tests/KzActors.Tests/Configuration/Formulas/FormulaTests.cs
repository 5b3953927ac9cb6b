using KzActors.Configuration;
using KzActors.Expressions;

namespace KzActors.Tests.Configuration.Formulas;

public class FormulaTests
{
    [Theory]
    [InlineData("1/2", 0.5)]
    [InlineData("1e-3", 0.001)]
    [InlineData("1E+3 - .5 - 2.", 997.5)]
    [InlineData("8 / 4 / 2 - 3 - 1", -3)]
    [InlineData("1 + 2 * 3 ^ 2", 19)]
    [InlineData("-x^2", -9)]
    [InlineData("-2^2", -4)]
    [InlineData("(-x)^2", 9)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-1", 0.5)]
    [InlineData("2^-2^2 * 32", 2)]
    [InlineData("x - -x * +2", 9)]
    [InlineData("2 × x ÷ 4 − 1", 0.5)]
    [InlineData("1 < x < 2", 0)]
    [InlineData("(x <= 3) + (x >= 3) + (x == 3) + (x != 3) + (x ≥ 4)", 3)]
    [InlineData("1 or 1 and 0", 1)]
    [InlineData("not x > 5 AND 2", 1)]
    [InlineData("!0 && (0 || x)", 1)]
    [InlineData("if(x > 2,1, 0) + if(0, 1/0, 2)", 3)]
    [InlineData("min(x, 5, 4) + max(1,2,x) + max(x - 4,0)", 6)]
    [InlineData("mod(-1, x) + round(2.5) + ceil(0.2) + floor(-0.2) + sign(-x) + abs(-x)", 7)]
    [InlineData("log(e) + ln(e^2) + log10(1000) + log2(8) + SQRT(16) + pow(2, x)", 21)]
    [InlineData("sin(pi / 6) + cos(π) + tan(pi / 4)", 0.5)]
    [InlineData("(asin(1) + acos(-1) + atan(1)) / pi", 1.75)]
    [InlineData("asinh(sinh(-2)) + acosh(cosh(x)) + atanh(tanh(0.5)) + tanh(1000)", 2.5)]
    public void Arithmetic_is_that_of_mathematics(string formula, double expected) =>
        Assert.Equal(expected, Rate(formula, "x"), 1e-12);

    [Theory]
    [InlineData("e", "e - 1e-1 + 1e1*e-3", 29.9)]
    [InlineData("pi", "2 * pi", 6)]
    [InlineData("t", "t + time.now", 10)]
    [InlineData("exp", "exp * exp(0)", 3)]
    [InlineData("if", "if(if, if, 0)", 3)]
    [InlineData("not", "not - 1 + (not and not) + not(not)", 3)]
    [InlineData("and", "and * (and and and)", 3)]
    [InlineData("order", "1 * order + (0 or order)", 4)]
    [InlineData("notch", "notch", 3)]
    [InlineData("true", "true + false", 3)]
    [InlineData("null", "null + 1", 4)]
    [InlineData("include", "include", 3)]
    [InlineData("neighbour", "neighbour", 3)]
    [InlineData("site", "site + site.x", 3)]
    [InlineData("NaN", "NaN", 3)]
    [InlineData("Infinity", "-Infinity", -3)]
    [InlineData("E1", "1E1*E1", 30)]
    [InlineData("sint", "sint + t", 10)]
    [InlineData("part1", "part1", 3)]
    [InlineData("Ω₀", "Ω₀ / 2", 1.5)]
    [InlineData("\u00B5", "\u03BC", 3)]
    public void A_users_name_may_look_like_anything_built_in(string name, string formula, double expected) =>
        Assert.Equal(expected, Rate(formula, name), 1e-12);

    [Theory]
    [InlineData("", "empty")]
    [InlineData("2 x", "operator is missing")]
    [InlineData("2(x)", "operator is missing")]
    [InlineData("x(2)", "unknown function 'x'")]
    [InlineData("sqtr(2)", "Did you mean 'sqrt'?")]
    [InlineData("X", "Did you mean 'x'?")]
    [InlineData("neigbour.A", "Did you mean 'neighbour.A'?")]
    [InlineData("(x + 1", "never closed")]
    [InlineData("x + 1)", "unexpected ')'")]
    [InlineData("x *", "ends too early")]
    [InlineData("x = 1", "write ==")]
    [InlineData("x²", "powers with ^")]
    [InlineData("0,5 * x", "decimal comma")]
    [InlineData("exp(-0,5)", "decimal comma")]
    [InlineData("min(x,0,05)", "decimal comma")]
    [InlineData("max(x, 0,5, 1)", "decimal comma")]
    [InlineData("if(x, 1)", "takes 3 arguments")]
    [InlineData("1e999", "too large")]
    public void A_mistake_is_refused_with_its_cause(string formula, string cause) =>
        Input.Refused(Model(formula, "x"), 3, cause);

    [Fact]
    public void Long_sums_and_chains_of_definitions_need_no_deep_stack()
    {
        Assert.Equal(60_000, Rate(string.Join('+', Enumerable.Repeat("x", 20_000)), "x"));
        Assert.Equal(3, Rate(new string('-', 20_000) + "x", "x"));
        var chain = string.Concat(Enumerable.Range(0, 5000).Select(i => $"let.d{i} = \"d{i + 1} + 1\"\n"));
        Assert.Equal(
            5000,
            Input.Value(Input.Read($"{Model("d0", "x")}\n{chain}let.d5000 = 0").PointAt(0).Model.Reactions[0].Rate));
    }

    [Fact]
    public void Definitions_that_double_at_each_step_stay_small()
    {
        var chain = string.Concat(Enumerable.Range(0, 200).Select(i => $"let.d{i} = \"d{i + 1} + d{i + 1}\"\n"));
        var rate = Input.Read($"{Model("d0", "x")}\n{chain}let.d200 = A").PointAt(0).Model.Reactions[0].Rate;
        Assert.Equal(Math.ScaleB(1, 200), Input.Value(rate, 0, 1));
    }

    [Fact]
    public void A_definition_read_at_a_neighbour_takes_its_counts_and_position()
    {
        var reaction = Input.Read($"{Model("neighbor.d", "x")}\nlet.d = \"A + site.x\"").Model.Reactions[0];
        Assert.True(reaction.Rate.Reads<Count>(count => count.AtNeighbour));
        Assert.True(reaction.Rate.Reads<Coordinate>(coordinate => coordinate.AtNeighbour));
        Assert.False(reaction.Rate.Reads<Count>(count => !count.AtNeighbour));
    }

    /// <summary>With the name at 3 and time at 7.</summary>
    private static double Rate(string formula, string name) =>
        Input.Value(Input.Read(Model(formula, name)).PointAt(0).Model.Reactions[0].Rate, time: 7);

    private static string Model(string formula, string name) => $$"""
        model.parameters { {{name}} = 3 }
        model.species.A {}
        model.reactions.r { change.A = 1, rate = {{SweepWriter.Quoted(formula)}} }
        """;
}
