using System.Text.RegularExpressions;
using KzActors.Configuration;
using KzActors.Tests.Configuration.Sbml;

namespace KzActors.Tests.Configuration;

/// <summary>
/// Damaged files are either refused with their place or accepted, and what is accepted can be written out and read
/// back. Set KZ_FUZZ_ROUNDS for a longer run.
/// </summary>
public sealed class FuzzTests : IDisposable
{
    private static readonly int Rounds = int.TryParse(
        Environment.GetEnvironmentVariable("KZ_FUZZ_ROUNDS"), out int rounds) ? rounds : 1500;

    private static readonly string[] Numbers = ["0", "-0", "-1", "0.5", "1e308", "1e-320", "2147483648", "NaN", "INF",
        "0,5", "007"];

    private static readonly string[] Marks =
    [
        .. Numbers, .. "{}[]()\"'“”,.:=+-*/^#$\\<>&!?\n \0\u00A0\u2212\uFEFF".Select(c => c.ToString()),
        "${", "${?model}", "${sweep}", "+=", "\"\"\"", "\\u", "null", "true",
        "t", "not ", "neighbour.", "site.z", "if(", "𝛽",
        "<sep/>", "<apply/>", "<![CDATA[x]]>", "<!-- -->", "&#10;", "&amp;",
    ];

    private readonly Input _input = new();

    public void Dispose() => _input.Dispose();

    [Fact]
    public void Hocon()
    {
        string[] samples =
        [
            .. BuiltIn.SweepNames.Select(BuiltIn.Sweep), .. BuiltIn.ModelNames.Select(BuiltIn.Model),
            SweepWriter.Write(_input.ReadFile("all.xml", SbmlSamples.Everything)),
            "n = 4, base { size = [${n}, 2] }, lattice = ${base}, model = cells, sweep.mu += 0.1, sweep.mu += ${n}",
        ];
        Fuzz(random => Damaged(random, Pick(random, samples), @"[\w.]+|\s+|."), text => SweepReader.ReadText(text));
    }

    [Fact]
    public void Formulas() => Fuzz(
        random => Damaged(random, RandomFormula.Text(random, depth: 4), @"\w+|."),
        formula => SweepReader.ReadText(RandomFormula.Sweep(formula)));

    [Fact]
    public void Sbml()
    {
        string[] samples = [SbmlSamples.Everything, SbmlSamples.LevelTwo];
        string[] grains = [@"<[^>]*>|[^<]+", @"<(\w+)[^>]*/>|<(ci|cn)\b.*?</\2>|[^<]+|<[^>]*>", @"[\w.]+|\s+|."];
        Fuzz(
            random => Damaged(random, Pick(random, samples), Pick(random, grains)),
            text => SweepReader.ReadFile(_input.Write("damaged.xml", text)));
    }

    private static void Fuzz(Func<Random, string> make, Func<string, Models.Sweep> read)
    {
        int accepted = 0;
        for (int seed = 0; seed < Rounds; seed++)
        {
            var text = make(new Random(seed));
            Models.Sweep sweep = null;
            var failure = Record.Exception(() =>
            {
                sweep = read(text);
                Input.Rewritten(sweep).PointAt(sweep.PointCount - 1);
                accepted++;
            });
            bool refused = sweep is null && failure is InputException
                && Regex.IsMatch(failure.Message, @":\d+: |not a text file");
            Assert.True(failure is null || refused, $"Seed {seed}: {failure}\n{text}");
        }

        // Damage that nothing survives would leave the later stages untried.
        Assert.InRange(accepted, Rounds / 50, Rounds - Rounds / 50);
    }

    private static string Damaged(Random random, string text, string token)
    {
        var tokens = Regex.Matches(text, token, RegexOptions.Singleline).Select(match => match.Value).ToList();
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int at = random.Next(tokens.Count);
            string Like(string other) => Pick(random, tokens.FindAll(candidate => Kind(candidate) == Kind(other)));
            tokens[at] = random.Next(7) switch
            {
                0 => "",
                1 => Pick(random, Marks),
                2 => tokens[at] + Pick(random, Marks),
                3 => tokens[at] + Pick(random, tokens),
                4 => Regex.Replace(tokens[at], "[0-9][0-9.]*", _ => Pick(random, Numbers)),
                _ => Like(tokens[at]),
            };
        }

        return string.Concat(tokens);
    }

    /// <summary>Swapping like for like keeps the syntax whole, and so reaches the checks behind it.</summary>
    private static char Kind(string token) =>
        token is [] ? ' ' : char.IsLetter(token[0]) ? 'a' : char.IsDigit(token[0]) ? '0' : token[0];

    private static string Pick(Random random, IReadOnlyList<string> choices) => choices[random.Next(choices.Count)];
}
