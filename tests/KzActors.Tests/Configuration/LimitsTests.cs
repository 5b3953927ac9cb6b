using KzActors.Configuration;

namespace KzActors.Tests.Configuration;

public sealed class LimitsTests : IDisposable
{
    private readonly Input _input = new();

    public void Dispose() => _input.Dispose();

    [Theory]
    [InlineData("# ", "padding ", 1_100_000, "limit of 8 MB")]
    [InlineData("a = ", "[", 100_000, "nested deeper")]
    [InlineData("", "a {", 100_000, "nested deeper")]
    [InlineData("", "a.", 100_000, "nested deeper", "a = 1")]
    [InlineData("a = [", "1, ", 600_000, "more keys and values")]
    [InlineData("control = ", "(", 100_000, "nested deeper")]
    [InlineData("control = ", "1-", 200_000, "more terms")]
    [InlineData("", "seed += 1\n", 1000, "chained deeper")]
    [InlineData("", "include \"empty.conf\"\n", 101, "more includes")]
    [InlineData("sweep.mu { from = 1, to = 2, points = 1", "0", 9, "limit of 100,000", "}")]
    [InlineData("sweep { mu { from = 1, to = 2, points = 1000 }, D { from = 1, to = 2, points = 1", "0", 3,
        "1,000,000 points", "} }")]
    [InlineData("time.sample = 1e-", "9", 1, "samples, past the limit")]
    [InlineData("replicas = 1", "0", 9, "past the limit")]
    public void Past_a_limit_input_is_refused(string head, string repeated, int times, string cause, string tail = "")
    {
        _input.Write("empty.conf", "");
        var text = $"model = evolution\n{head}{string.Concat(Enumerable.Repeat(repeated, times))}{tail}";
        Input.Refused(() => _input.ReadFile("big.conf", text), "big.conf", cause);
    }

    [Fact]
    public void Substitutions_cannot_grow_without_bound() => Input.Refused(
        () => Input.Read(
            "a0 = x\n" + string.Concat(Enumerable.Range(0, 60).Select(i => $"a{i + 1} = ${{a{i}}}${{a{i}}}\n"))),
        "sweep.conf:",
        "copied by substitutions");

    [Fact]
    public void Includes_cannot_nest_without_bound()
    {
        for (int depth = 0; depth < 20; depth++)
        {
            _input.Write($"{depth}.conf", $"include \"{depth + 1}.conf\"");
        }

        Input.Refused(
            () => SweepReader.ReadFile(Path.Combine(_input.Directory, "0.conf")), "10.conf:1:", "nested deeper");
    }

    [Fact]
    public void The_largest_lattice_and_count_are_accepted()
    {
        var sweep = SweepReader.ReadText(
            "model.species.A.initial = \"if(site.x == site.y, 2^50, 0)\", lattice.size = [8192, 8192]");
        Assert.Equal(Limits.Sites, sweep.Lattice.Sites);
    }
}
