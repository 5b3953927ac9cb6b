using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace KzActors.Tests.Report;

/// <summary>A written report.html, checked for what must hold of every one.</summary>
internal sealed class ReportPage
{
    public ReportPage(string directory)
    {
        Html = File.ReadAllText(Path.Combine(directory, "report.html"));
        Text = WebUtility.HtmlDecode(Regex.Replace(Html, "(?s)<style>.*?</style>|<[^>]*>", ""));
        Figures = [.. Regex.Matches(Html, "<figure id=\"([^\"]*)\"").Select(match => match.Groups[1].Value)];
        Assert.Distinct(Figures);
        Assert.DoesNotMatch(@"NaN|Infinity|∞|[\u0000-\u0008]", Text);
        Assert.All(Figures, name => XDocument.Load(Path.Combine(directory, "figures", name + ".svg")));
        Assert.All(Regex.Matches(Html, "<a href=\"([^#][^\"]*)\""), link =>
            Assert.True(File.Exists(Path.Combine(directory, link.Groups[1].Value)), link.Value));
    }

    public string Html { get; }

    /// <summary>What a reader sees, in the figures too.</summary>
    public string Text { get; }

    public string[] Figures { get; }
}
