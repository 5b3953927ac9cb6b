using KzActors.Cli.Paper;
using KzActors.Storage;
using KzActors.Tests.Hosting;
using KzActors.Tests.Report;

namespace KzActors.Tests.Paper;

public sealed class PaperCommandTests : Workspace
{
    /// <summary>The whole paper, small.</summary>
    internal static readonly string[] Brief =
        ["--set", "replicas=4", "--set", "lattice.size=48", "--set", "sweep.mu=[0.02, 0.03, 0.045]"];

    [Fact]
    public async Task The_paper_is_written_whole_and_an_interrupted_one_ends_with_the_same_page()
    {
        string[] command = ["paper", "--out", At("paper"), .. Brief];
        await Succeeds(command);
        var page = new ReportPage(At("paper"));
        Assert.Equal(Enumerable.Range(1, 9).Select(number => $"figure-{number}"), page.Figures);
        Assert.Equal(9, Directory.GetFiles(At("paper", "figures"), "*.pdf").Length);
        Assert.DoesNotMatch("no data|not measured|not finished", page.Text);
        Assert.Contains("kz paper --out repeat --set replicas=4 --set lattice.size=48 --set 'sweep.mu=[0.02, "
            + "0.03, 0.045]'", page.Text);
        Assert.All(PaperPlan.Runs, run => Assert.NotEmpty(new ReportPage(At("paper", run.Directory)).Figures));

        // As after a kill: the last runs exist, and have nothing stored.
        var paper = PaperDirectory.Read(At("paper"));
        foreach (var run in PaperPlan.Runs[3..])
        {
            RunDirectory.Create(paper.PathOf(run), PaperPlan.SweepOf(run, paper.Settings), overwrite: true).Dispose();
        }

        Assert.Matches(@"cells .* finished\s+growth .* stopped", await Succeeds("status", At("paper")));
        await Succeeds("report", At("paper"));
        Assert.Contains("growth: This run is not finished", new ReportPage(At("paper")).Text);
        await Refuses("other options", [.. command, "--set", "seed=2"]);
        await Refuses("may change only", "resume", At("paper"), "--set", "seed=2");
        using (RunDirectory.Resume(At("paper", "cells")))
        {
            await Refuses("in use", command);
            await Refuses("in use", [.. command, "--overwrite"]);
        }

        await Succeeds("resume", At("paper"), "--set", "growth.decomposition.sites-per-actor=7");
        Assert.Equal(page.Html, new ReportPage(At("paper")).Html);
        File.Delete(At("paper", "report.html"));
        await Succeeds(command);
        Assert.Equal(page.Html, new ReportPage(At("paper")).Html);
    }

    [Fact]
    public async Task One_replica_at_one_rate_still_gets_a_page_and_overwrites_only_when_asked()
    {
        new PaperDirectory(At("paper"), ["seed=2"], Prepared: true).Save();
        string[] command = ["paper", "--out", At("paper"), "--set", "replicas=1", "--set", "lattice.size=8", "--set",
            "sweep.mu=[0.04]"];
        await Refuses("--set seed=2", command);
        await Succeeds([.. command, "--overwrite"]);
        Assert.Equal(9, new ReportPage(At("paper")).Figures.Length);
    }

    [Theory]
    [InlineData("replicsa=3", "replicas")]
    [InlineData("parameters.Omegga=3", "Omegga")]
    [InlineData("growth.parameters.V=3", "growth model")]
    [InlineData("model=cells", "models are fixed")]
    public async Task A_bad_option_is_refused_before_anything_is_written(string option, string cause)
    {
        await Refuses(cause, "paper", "--out", At("paper"), "--set", option);
        Assert.False(Directory.Exists(At("paper")));
    }

    [Fact]
    public async Task A_directory_that_holds_something_else_is_refused()
    {
        Save("mine", "paper/report.html");
        await Refuses("not empty", "paper", "--out", At("paper"), "--overwrite");
        await Succeeds("run", Save(Small), "--out", At("run"));
        await Refuses("single run", "paper", "--out", At("run"), "--overwrite");
    }
}
