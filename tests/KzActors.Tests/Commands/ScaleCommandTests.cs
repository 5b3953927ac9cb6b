using KzActors.Cli.Scaling;
using KzActors.Configuration;
using KzActors.Tests.Hosting;

namespace KzActors.Tests.Commands;

public class ScaleCommandTests : Workspace
{
    [Fact]
    public async Task Every_combination_is_measured_and_compared_with_a_plain_run()
    {
        string file = Save(Small + "lattice.size = [4, 3]");
        string output = await Succeeds(
            "scale", file, "--out", At("scale"), "--sites-per-actor", "1, 3X2,All", "--replicas-per-batch", "3,8",
            "--threads", "1");
        Assert.Contains("All 6 setting(s) gave the same bytes", output);

        string[][] rows = [.. File.ReadLines(At("scale", "scale.csv")).Select(line => line.Split(','))];
        string[] Column(string name) => [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];
        Assert.Equal(["1x1", "1x1", "3x2", "3x2", "4x3", "4x3"], Column("block"));
        Assert.Equal(["3", "8", "3", "8", "3", "8"], Column("replicas_per_batch"));
        long[] messages = [.. Column("messages").Select(long.Parse)];
        Assert.True(messages[0] > messages[2] && messages[2] > messages[4], string.Join(", ", messages));
        Assert.All(["time", "by-block", "by-batch"], name => Assert.True(
            File.Exists(At("scale", "figures", $"{name}.svg")), name));

        await Succeeds("run", file, "--out", At("plain"));
        AssertSameTables(At("plain"), At("scale", "tables"));
    }

    [Theory]
    [InlineData("--sites-per-actor", "2x2", "dimension")]
    [InlineData("--sites-per-actor", "1,,2", "cannot take")]
    [InlineData("--replicas-per-batch", "some", "auto")]
    [InlineData("--threads", "1,0", "from 1 to")]
    [InlineData("--placement", "lattice", "only on workers")]
    public async Task A_bad_list_is_refused_before_any_work(string option, string list, string cause)
    {
        await Refuses(cause, "scale", Save(Small), "--out", At("scale"), option, list);
        Assert.False(Directory.Exists(At("scale")));
    }

    [Theory]
    [InlineData("1", 1)]
    [InlineData("200", 2)]
    [InlineData("[1024, 1024]", 6)]
    [InlineData("[5, 1, 7]", 64)]
    public void The_search_proposes_only_what_the_sweep_and_the_machine_allow(string size, int cores)
    {
        var sweep = SweepReader.ReadText(Small + $"lattice.size = {size}");
        var proposed = Search.Arrangements(sweep, cores, () => new Arrangement(cores) { SitesPerActor = "all" })
            .ToList();
        Assert.All(
            proposed, arrangement => Assert.InRange(Split.Of(arrangement, arrangement.ApplyTo(sweep)).Cores, 1, cores));
        Assert.Equal(size != "1", proposed.Any(one => one is { Placement: "lattice", SitesPerActor: not "all" }));
    }

    [Fact]
    public void The_simplest_of_a_tie_is_recommended_and_nothing_is_if_results_differ()
    {
        static Trial Timed(int number, int threads, double seconds, bool same = true) =>
            new(number, new Arrangement(threads), new Split("1", 1, 8, threads, 0, null), seconds, new(), 0, same);
        static string Printed(params Trial[] trials)
        {
            using var output = new StringWriter();
            new ScaleReport(trials).Print(output);
            return output.ToString();
        }

        Assert.Contains("Recommended: setting 3,", Printed(Timed(1, 1, 9), Timed(2, 4, 5), Timed(3, 2, 5.1)));
        string differing = Printed(Timed(1, 1, 9), Timed(2, 4, 5, same: false));
        Assert.Contains("setting 2 DIFFER", differing);
        Assert.DoesNotContain("Recommended", differing);
    }
}
