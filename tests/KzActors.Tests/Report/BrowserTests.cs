using KzActors.Cli.Figures.Drawing;
using KzActors.Cli.Report;
using KzActors.Tests.Hosting;
using KzActors.Tests.Paper;

namespace KzActors.Tests.Report;

public sealed class BrowserTests : Workspace
{
    [SkippableFact]
    public async Task The_papers_pages_draw_every_figure_with_no_error_and_no_request()
    {
        Chromium.SkipIfMissing();
        await Succeeds(["paper", "--out", At("paper"), .. PaperCommandTests.Brief]);
        Assert.Equal(9, new ReportPage(At("paper")).Figures.Length);
        Assert.Empty(await Chromium.FaultsOf(
            At("paper", "report.html"), At("paper", "cells", "report.html"), At("paper", "growth", "report.html")));
    }

    [SkippableFact]
    public async Task The_browser_notices_an_empty_figure_and_an_outside_file()
    {
        Chromium.SkipIfMissing();
        var page = new Page(At(), "title", "");
        page.Figures([new Figure("blank", "title", "", new Plot(new Scale("x"), new Scale("y")))]);
        page.Save();
        string html = File.ReadAllText(At("report.html"))
            .Replace("<main>", "<main><img src=outside.png><hr width=900>");
        var faults = await Chromium.FaultsOf(Save(html, "report.html"));
        Assert.Contains("blank: no data", faults);
        Assert.Contains("the page scrolls sideways", faults);
        Assert.Contains(faults, fault => fault.StartsWith("console:", StringComparison.Ordinal));
        Assert.Contains(faults, fault => fault.StartsWith("request:", StringComparison.Ordinal));
    }
}
