using System.Xml.Linq;
using KzActors.Cli.Report;
using KzActors.Configuration;
using KzActors.Storage;
using KzActors.Tests.Hosting;

namespace KzActors.Tests.Report;

public sealed class RunReportTests : Workspace
{
    private const string Quench = "model = evolution, lattice.size = 32, replicas = 4\n";

    [Theory]
    [InlineData(Small, "no order parameter", "species-1 space-time site")]
    [InlineData(Small + "lattice.size = 1, replicas = 1", "One replica gives no errors", "species-1 site")]
    [InlineData(Small + "sweep.k = [0, 1, 2]", "at the last sample", "final-1 species-1 space-time site")]
    [InlineData(Small + "lattice.size = [4, 3]", "4 × 3 sites", "species-1 snapshot site")]
    [InlineData(Small + "lattice.size = [1, 5]", "1 × 5 sites", "species-1 space-time site")]
    [InlineData(Small + "lattice.size = [4, 3, 2]", "Three faces", "species-1 snapshot site")]
    [InlineData(Small + "time.end = 0", "at the last sample", "species-1")]
    [InlineData(Small + "observe.histories = []", "What was run", "species-1")]
    [InlineData(
        Small + "order-parameter = \"A - k\", control = t", "Nothing can freeze out",
        "order-parameter walls-in-time species-1 space-time site")]
    [InlineData(
        Small + "order-parameter = \"A - k\"", "second half of the run",
        "order-parameter walls-in-time species-1 space-time structure-factor site")]
    [InlineData(
        Quench, "Every replica froze out",
        "order-parameter walls-in-time species-1 space-time freeze-out-field structure-factor site")]
    [InlineData(
        Quench + "sweep.mu = [0.0125, 0.025, 0.05], lattice.size = [8, 8]", "Kibble-Zurek",
        "defect-density delay order-parameter walls-in-time species-1 species-2 snapshot freeze-out-field "
            + "structure-factor site")]
    public async Task A_run_gets_the_figures_that_apply_to_it(string sweep, string says, string figures)
    {
        var page = await Run(sweep);
        Assert.Contains(says, page.Text);
        Assert.DoesNotContain("no data", page.Text);
        Assert.Equal(figures.Split(' '), page.Figures);
    }

    [Fact]
    public async Task An_order_parameter_that_is_never_defined_has_no_structure_factor()
    {
        var page = await Run(Small + "parameters.k = 0, species.A.initial = 0, order-parameter = \"A / A\"");
        Assert.DoesNotContain("structure-factor", page.Figures);
    }

    [Fact]
    public async Task Replicas_that_did_not_freeze_out_are_named_with_the_reason()
    {
        var page = await Run(Quench + "time.end = 15");
        Assert.Contains("4 of 4 replicas did not freeze out", page.Text);
        Assert.Contains("0–3had not come back", page.Text);
        Assert.Equal("0–2, 4, 7–8", Shortfalls.Ranges([0, 1, 2, 4, 7, 8]));
    }

    [Fact]
    public async Task A_failed_point_is_shown_beside_the_others()
    {
        string file = Save(Small + "sweep.k = [1, 2, 3], model.reactions.birth.rate = \"if(k == 2 && t > 1, -1, k)\"");
        Assert.Equal(1, (await Kz("run", file, "--out", At("out"))).Code);
        var page = new ReportPage(At("out"));
        Assert.Matches("The point k = 2 failed: .*birth", page.Text);
        Assert.Contains("final-1", page.Figures);
    }

    [Fact]
    public async Task Names_from_a_model_file_stay_text()
    {
        const string Name = "<b onclick='x'>&amp;</svg>x^{2}";
        var sweep = SweepReader.ReadText(Small + "sweep.k = [1, 2]");
        await Succeeds("run", Save(Small + "sweep.k = [1, 2] # </pre><b onclick='x'>"), "--out", At("out"));

        // No reader lets such a name through, so it is put in afterwards.
        using var run = RunDirectory.Open(At("out"));
        var results = new KzActors.Observables.SweepResults(sweep with
        {
            Model = sweep.Model with
            {
                Name = Name,
                Species = [sweep.Model.Species[0] with { Name = Name }],
                Parameters = [sweep.Model.Parameters[0] with { Name = Name }],
            },
        });
        results.Fail(1, Name);
        foreach (var batch in run.Store.ReadWork().Finished)
        {
            results.Add(KzActors.Observables.BatchResult.FromBytes(run.Store.ReadResult(batch)));
        }

        File.AppendAllText(At("out", "sweep.conf"), $"# {Name}");
        RunReport.Write(At("out"), results);
        var page = new ReportPage(At("out"));
        Assert.DoesNotContain("<b onclick", page.Html);
        Assert.DoesNotContain("&amp;</svg>", page.Html);
        Assert.Contains($"failed: {Name}", page.Text);
        Assert.Contains(
            Name, XDocument.Load(At("out", "figures", "species-1.svg")).Descendants().Select(element => element.Value));
    }

    [Fact]
    public async Task Kz_report_restores_the_page_the_figures_and_the_tables()
    {
        string html = (await Run(Quench + "sweep.mu = [0.02, 0.04]")).Html;
        string summary = File.ReadAllText(At("out", "summary.csv"));
        Directory.Delete(At("out", "figures"), recursive: true);
        Array.ForEach([At("out", "report.html"), At("out", "summary.csv")], File.Delete);
        Assert.Contains("report.html", await Succeeds("report", At("out")));
        Assert.Equal(html, new ReportPage(At("out")).Html);
        Assert.Equal(summary, File.ReadAllText(At("out", "summary.csv")));
    }

    [Fact]
    public async Task A_live_run_gets_a_page_that_says_so_and_no_tables()
    {
        using var live =
            RunDirectory.Create(At("out"), SweepReader.ReadText(Quench + "sweep.mu = [0.02, 0.04]"), overwrite: false);
        await Succeeds("report", At("out"));
        Assert.Contains("not finished: 0 of 8 replicas", new ReportPage(At("out")).Text);
        Assert.Empty(Directory.GetFiles(At("out"), "*.csv"));
    }

    [Fact]
    public async Task A_missing_or_foreign_directory_is_refused_and_left_alone()
    {
        await Refuses("no such directory", "report", At("absent"));
        Save("mine", "foreign/report.html");
        await Refuses("not a run directory", "report", At("foreign"));
        Save("[1, 2]", "foreign/paper.json");
        await Refuses("not written by 'kz paper'", "report", At("foreign"));
        Assert.Equal("mine", File.ReadAllText(At("foreign", "report.html")));
    }

    private async Task<ReportPage> Run(string sweep)
    {
        await Succeeds("run", Save(sweep), "--out", At("out"));
        return new ReportPage(At("out"));
    }
}
