using KzActors.Tests.Hosting;

namespace KzActors.Tests.Commands;

public class RunCommandTests : Workspace
{
    [Fact]
    public async Task A_run_prints_its_table_and_its_own_sweep_file_repeats_it_in_any_decomposition()
    {
        string output = await Succeeds("run", Save(Small + "sweep.k = [4, 8]"), "--out", At("first"));
        Assert.Matches(@"k +final A\n4 +[\d.]+ ± [\d.]+\n8 ", output.ReplaceLineEndings("\n"));
        Assert.Contains(At("first"), output);
        Assert.All(["run.log", "report.html", "fields.h5"], name => Assert.True(File.Exists(At("first", name)), name));

        await Succeeds(
            "run", At("first", "sweep.conf"), "--out", At("second"), "--threads", "3",
            "--set", "decomposition.sites-per-actor=4", "--set", "decomposition.replicas-per-batch=3");
        AssertSameTables(At("first"), At("second"));
    }

    [Fact]
    public async Task Resuming_a_finished_run_restores_its_files_without_simulating()
    {
        await Succeeds("run", Save(Small), "--out", At("out"));
        string summary = File.ReadAllText(At("out", "timeseries.csv"));
        File.Delete(At("out", "timeseries.csv"));
        File.Delete(At("out", "run.log"));
        await Succeeds("resume", At("out"));
        Assert.Equal(summary, File.ReadAllText(At("out", "timeseries.csv")));
        Assert.DoesNotContain("Finished replicas", File.ReadAllText(At("out", "run.log")));
    }

    [Theory]
    [InlineData("exact", "if(k == 2 && t > 1, -1, 1)", 1)]
    [InlineData("leap", "if(k == 2 && t > 1, -1, 1)", 1)]
    [InlineData("auto", "if(k == 2, sqrt(1 - t), 1)", 1)]
    [InlineData("auto", "if(k == 2 && A > 3, 1 / 0, 1)", 1)]
    [InlineData("exact", "if(k == 2, 50, 0)", -1)]
    public async Task A_broken_rate_stops_its_point_by_name_and_the_others_are_written(
        string method, string rate, int change)
    {
        string file = Save(Small + $$"""
            model.reactions.culprit { change { A = {{change}} }, rate = "{{rate}}" }
            sweep.k = [1, 2, 3]
            method = {{method}}
            """);
        string[][] commands = [["run", file, "--out", At("out")], ["resume", At("out")]];
        foreach (string[] command in commands)
        {
            var (code, _, error) = await Kz(command);
            Assert.True(code == 1, $"exit {code}: {error}");
            Assert.All(["k = 2 failed", "culprit", "site", "t = "], part => Assert.Contains(part, error));
            Assert.Equal(
                ["1,8", "2,", "3,8"],
                File.ReadLines(At("out", "summary.csv")).Skip(1).Select(row => string.Join(',', row.Split(',')[..2])));
        }

        Assert.Contains("finished, with 1 failed point", await Succeeds("status", At("out")));
    }

    [Theory]
    [InlineData("replicsa = 3", "replicas")]
    [InlineData(
        "lattice.size = [400, 400, 400], replicas = 100000, decomposition.replicas-per-batch = 100000", "of memory")]
    [InlineData("sweep.k { from = 1, to = 2, points = 10000 }, replicas = 100000000", "of memory")]
    public async Task Bad_input_is_refused_before_anything_is_written(string setting, string cause)
    {
        await Refuses(cause, "run", Save(Small + setting), "--out", At("out"));
        await Refuses(cause, "check", At("sweep.conf"));
        Assert.False(Directory.Exists(At("out")));
    }

    [Fact]
    public async Task A_directory_that_cannot_be_made_is_bad_input()
    {
        await Refuses("it is a file", "run", Save(Small), "--out", At("sweep.conf"));
        await Refuses("cannot be made", "run", At("sweep.conf"), "--out", At("sweep.conf", "out"));
    }

    [Theory]
    [InlineData("lattice.size = 64", true)]
    [InlineData("lattice.size = 64, replicas = 64", false)]
    [InlineData("lattice.size = 64, decomposition.sites-per-actor = 1", false)]
    [InlineData("lattice.size = 5000", false)]
    public async Task Larger_blocks_are_suggested_only_where_the_default_is_slow(string setting, bool suggested) =>
        Assert.Equal(
            suggested,
            (await Succeeds("check", Save(Small + setting), "--threads", "1")).Contains("sites-per-actor=auto"));

    [Fact]
    public async Task A_check_estimates_time_memory_and_disk() => Assert.Matches(
        @"(?s)is valid.*points +3 .*time +roughly.*memory +about.*disk +about",
        await Succeeds("check", Save(Small + "sweep.k = [1, 2, 3]")));
}
