using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using KzActors.Configuration;
using KzActors.Tests.Configuration.Sbml;

namespace KzActors.Tests.Configuration;

/// <summary>However an editor saved them, a sweep and its model give the same run as the clean files.</summary>
public sealed class SavedFilesTests : IDisposable
{
    private const string Sweep = """
        # Température
        model = "my modèle"
        sweep { k = [-1e-3, 0.5] }
        method = exact
        lattice { size = [4, 4], boundary = closed }
        time { start = -1.2, end = "5 - k" }
        decomposition.sites-per-actor = all
        checkpoint.every = 2 s
        """;

    private const string Model = """
        model {
          parameters { k = 1, µ = 2e-3 }
          species { A { initial = 10, hop = "µ" } }
          reactions { decay { change { A = -1 }, rate = "abs(k - µ) * A" } }
        }
        """;

    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static readonly Dictionary<string, Func<string, byte[]>> Savers = new()
    {
        ["UTF-8 with a mark"] = text => [.. Encoding.UTF8.Preamble, .. Utf8(text)],
        ["UTF-16"] = text => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)],
        ["UTF-16, big-endian"] = text => [0xFE, 0xFF, .. Encoding.BigEndianUnicode.GetBytes(text)],
        ["UTF-16 with no mark"] = Encoding.Unicode.GetBytes,
        ["UTF-32"] = text => [.. Encoding.UTF32.Preamble, .. Encoding.UTF32.GetBytes(text)],
        ["Windows-1252"] = Windows1252.GetBytes,
        ["Windows-1252 from a word processor"] = text => Windows1252.GetBytes(Curly(text).Replace("-1", "–1")),
        ["CRLF and Ctrl-Z"] = text => Utf8(text.Replace("\n", "\r\n") + "\u001A"),
        ["CR"] = text => Utf8(text.Replace('\n', '\r')),
        ["blank lines first"] = text => Utf8("\n \n" + text),
        ["no-break spaces"] = text => Utf8(text.Replace(' ', '\u00A0')),
        ["zero-width spaces"] = text => Utf8(text.Replace("\n", "\u200B\n")),
        ["typographic minus"] = text => Utf8(Regex.Replace(text, "(?<!UTF)-(?=[0-9 ])", "\u2212")),
        ["typographic quotes"] = text => Utf8(Curly(text)),
        ["German quotes"] = text => Utf8(Regex.Replace(text, "\"([^\"]*)\"", "„$1“")),
    };

    private readonly Input _input = new();

    public static TheoryData<string> Ways => [.. Savers.Keys];

    public void Dispose() => _input.Dispose();

    [Theory]
    [MemberData(nameof(Ways))]
    public void A_sweep_and_its_model(string way) => Assert.Equal(Resolved(Model, Utf8), Resolved(Model, Savers[way]));

    [Theory]
    [MemberData(nameof(Ways))]
    public void An_SBML_model(string way) =>
        Assert.Equal(Resolved(SbmlSamples.Everything, Utf8), Resolved(SbmlSamples.Everything, Savers[way]));

    [Fact]
    public void The_products_own_words_in_any_letter_case()
    {
        static byte[] Shouted(string text) =>
            Utf8(Regex.Replace(text, @"\b(?!decay|my|modèle)[a-z]{2,}\b|s$", word => word.Value.ToUpperInvariant()));
        Assert.Equal(Resolved(Model, Utf8), Resolved(Model, Shouted));
        Assert.Equal("cells", Input.Read("Model = CELLS").Model.Name);
    }

    [Fact]
    public void Any_locale()
    {
        var (before, odd) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NumberGroupSeparator,
            odd.NumberFormat.NegativeSign) = (",", ".", "−");
        string[] Both() => [Resolved(Model, Utf8), Resolved(SbmlSamples.Everything, Utf8)];
        var expected = Both();
        CultureInfo.CurrentCulture = odd;
        try
        {
            Assert.Equal(expected, Both());
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void A_binary_file_is_called_one() =>
        Input.Refused(() => SweepReader.ReadFile(_input.Write("a.zip", [0x50, 0x4B, 3, 4, 20, 0, 0, 0, 8])), "a.zip",
            "not a text file");

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static string Curly(string text) => Regex.Replace(text, "\"([^\"]*)\"", "“$1”");

    private string Resolved(string model, Func<string, byte[]> save)
    {
        _input.Write("my modèle", save(model));
        return SweepWriter.Write(SweepReader.ReadFile(_input.Write("my sweep.conf", save(Sweep))));
    }
}
