using KzActors.Cli.Shell;
using KzActors.Tests.Hosting;

namespace KzActors.Tests.Commands;

public class UsageTests : Workspace
{
    [Theory]
    [InlineData("rnu a.conf", "Did you mean 'run'?")]
    [InlineData("run a.conf --uot b", "Did you mean '--out'?")]
    [InlineData("run --thread 2 a.conf --out b", "Did you mean '--threads'?")]
    [InlineData("run a.conf", "--out")]
    [InlineData("run a.conf --out b --threads 0", "from 1 to")]
    [InlineData("check no-such.conf", "no-such.conf")]
    [InlineData("status no-such-run", "no such directory")]
    public Task A_mistake_on_the_command_line_is_named(string line, string cause) => Refuses(cause, line.Split(' '));

    [Fact]
    public async Task Help_and_version_go_to_standard_output()
    {
        Assert.Matches("(?s)run.*resume.*scale.*Exit codes", await Succeeds());
        Assert.Contains("--set <KEY=VALUE>", await Succeeds("run", "--help"));
        Assert.Matches(@"^\d+\.\d+\.\d+\s*$", await Succeeds("--version"));
    }

    [Theory]
    [InlineData(0.98312, 0.00234, "0.9831 ± 0.0023")]
    [InlineData(12345.6, 234.5, "12346 ± 234")]
    [InlineData(3, 0, "3")]
    [InlineData(2.5e-12, 1.2e-13, "2.5e-12 ± 1.2e-13")]
    public void A_mean_is_rounded_to_its_error(double mean, double error, string text) =>
        Assert.Equal(text, ResultTable.WithError(mean, error));
}
