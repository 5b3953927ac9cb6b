using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;

namespace KzActors.Tests.Configuration.Hocon;

public sealed class HoconTests : IDisposable
{
    private readonly Input _input = new();

    public void Dispose() => _input.Dispose();

    [Theory]
    [InlineData("a = 1, b : 2\nc { d = 3 }", "{a=1,b=2,c={d=3}}")]
    [InlineData("{ \"a\": [1, 2], \"b\": { \"c\": null } }", "{a=[1,2],b={}}")]
    [InlineData("a.b.c = 1\n\"a.b\" = 2", "{a={b={c=1}},a.b=2}")]
    [InlineData("a = 1 # one\n// none\nb = x/y // two", "{a=1,b=x/y}")]
    [InlineData("a = [\n1\n, 2,\n3,\n]", "{a=[1,2,3]}")]
    [InlineData("a\n{\nb =\n1\n}", "{a={b=1}}")]
    [InlineData("a = two  \"quoted\" words ", "{a=two  quoted words}")]
    [InlineData("a = \"\\u03bc\\t\\\"\\ud835\\udefd\"", "{a=μ\t\"𝛽}")]
    [InlineData("a = \"\"\"x \\ \"y\"\n z\"\"\"\"", "{a=x \\ \"y\"\n z\"}")]
    [InlineData("a = \"it’s “so”\", b = \"k”, c = 'x y'", "{a=it’s “so”,b=k,c=x y}")]
    [InlineData("a = 1e+3, b = +1", "{a=1e+3,b=+1}")]
    [InlineData("a = 1, a = 2", "{a=2}")]
    [InlineData("a { x = 1 }, a { y = 2 }", "{a={x=1,y=2}}")]
    [InlineData("a { x = 1 }, a = 5, a { y = 2 }", "{a={y=2}}")]
    [InlineData("a = [1] [2], b = { x = 1 } { y = 2 }", "{a=[1,2],b={x=1,y=2}}")]
    [InlineData("a = ${b.c}0, b.c = 1, b.c = 2", "{a=20,b={c=2}}")]
    [InlineData("a { x = 1 }, b = ${a} { y = ${a.x} }", "{a={x=1},b={x=1,y=1}}")]
    [InlineData("a = [1], a = ${a} [2], a += 3, b += 4", "{a=[1,2,3],b=[4]}")]
    [InlineData("a = 1, a = ${?none}, b = [${?none}], c = ${?PATH}", "{a=1,b=[]}")]
    [InlineData("include = 1, includes { include { a = 2 } }", "{include=1,includes={include={a=2}}}")]
    [InlineData("a = [64,64], b = [1,2,3, 4], c = [0.1,0.2, 0.3]", "{a=[64,64],b=[1,2,3,4],c=[0.1,0.2,0.3]}")]
    public void Text_means_what_the_specification_says(string text, string tree) =>
        Assert.Equal(tree, Show(HoconDocument.Read(new Source("a.conf", text))));

    [Theory]
    [InlineData("a = 1\n}\nb = 2", 2, "stray '}'")]
    [InlineData("{ a = 1 }\nb = 2", 2, "unexpected 'b'")]
    [InlineData("a = 1\n{\nb = 2", 2, "stray '{'")]
    [InlineData("a {\n  b { c = 1 } }\n  d = 2\n}", 4, "opens on line 1 closes on line 2")]
    [InlineData("a {\n  b {\n    c = 1\n  d = 2\n}", 1, "opens on line 2 closes on line 5")]
    [InlineData("a = 1\nb = [1, 2", 2, "'[' on this line is never closed")]
    [InlineData("a = 1\nb = [1, 2}", 2, "stray '}'")]
    [InlineData("a = 1\nb = \"x\nc = \"y\"", 2, "never closed")]
    [InlineData("a = 1\nb = \"\"\"x", 2, "never closed")]
    [InlineData("a = \"C:\\Users\"", 1, "backslash")]
    [InlineData("a = \"\\ud835\"", 1, "backslash")]
    [InlineData("a = 1,, b = 2", 1, "stray comma")]
    [InlineData("a = 1 b = 2", 1, "comma or a new line")]
    [InlineData("a =\nb = 2", 1, "'a' has no value")]
    [InlineData("a\nb = 2", 1, "'a' has no value")]
    [InlineData("a..b = 1", 1, "empty")]
    [InlineData("a = [a*b]", 1, "only allowed in quotes")]
    [InlineData("a = min(x, y)", 1, "needs quotes")]
    [InlineData("a = [1] x", 1, "beside a list")]
    [InlineData("\na = 0,5", 2, "decimal comma")]
    [InlineData("a { b = -1,5e-3, c = 1 }", 1, "decimal comma")]
    [InlineData("a = 20,000\nb = 1", 1, "thousands separator")]
    [InlineData("a = [0,03]", 1, "decimal comma")]
    [InlineData("a = [0,5, 1,5]", 1, "decimal comma")]
    [InlineData("a = [-1 -2]", 1, "commas between")]
    [InlineData("a = ${b}\nb = ${a}", 2, "cycle")]
    [InlineData("a = ${a}", 1, "cycle")]
    [InlineData("a = ${HOME}", 1, "not set")]
    [InlineData("b = [1], a = x ${b}", 1, "cannot be joined")]
    [InlineData("include url(\"file:///a.conf\")", 1, "local files only")]
    [InlineData("include required(classpath(\"a\"))", 1, "local files only")]
    [InlineData("include \"file:///a.conf\"", 1, "local files only")]
    [InlineData("include \"no such file.conf\"", 1, "no such file")]
    public void A_mistake_is_refused_at_its_line(string text, int line, string cause) =>
        Input.Refused(() => Show(HoconDocument.Read(new Source("a.conf", text))), $"a.conf:{line}:", cause);

    [Fact]
    public void An_include_is_found_beside_the_file_that_names_it()
    {
        _input.Write("more files/inner.conf", "y = 2, z = ${y}");
        _input.Write("more files/outer.conf", "x = 1\ninclude required(file(\"inner\"))");
        var root = _input.Write("root.conf", "a { x = 0, include \"more files/outer.conf\", y = 3 }");
        Assert.Equal("{a={x=1,y=3,z=3}}", Show(HoconDocument.Read(Source.Load(root))));
    }

    [Fact]
    public void A_cycle_of_includes_is_refused_where_it_closes()
    {
        _input.Write("b.conf", "\ninclude \"./a.conf\"");
        var root = _input.Write("a.conf", "include \"b.conf\"");
        Input.Refused(() => HoconDocument.Read(Source.Load(root)), "b.conf:2:", "cycle of includes");
    }

    private static string Show(Setting setting) =>
        setting.IsBlock ? $"{{{string.Join(',', setting.Named().Select(entry => $"{entry.Key}={Show(entry)}"))}}}"
        : setting.IsList ? $"[{string.Join(',', setting.Items().Select(Show))}]"
        : setting.Text();
}
