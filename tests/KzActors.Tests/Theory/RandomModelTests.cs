using KzActors.Configuration;
using KzActors.Theory;

namespace KzActors.Tests.Theory;

public class RandomModelTests
{
    private static readonly string[] Rates =
    [
        "0", "50", "A", "B", "A * B / 100", "g * A", "g^2 * B", "A^2 / 50", "sqrt(A)", "100 / (1 + (g * A / 50)^4)",
        "100 / (1 + (g * B / 50)^4)", "A / (A + B)", "abs(sin(9 * t)) * A", "if(t > 3, 9, 0) * B", "exp(A / 30)",
        "log(B)", "1e9 * A", "A * neighbour.B / 100", "floor(A / 7)", "max(0, 80 - A)",
    ];

    /// <summary>The theory runs inside every sweep with a control, so no model may make it throw.</summary>
    [Fact]
    public void Any_model_gets_numbers_or_a_reason()
    {
        var random = new Random(11);
        int predicted = 0, explained = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            string text = RandomSweep(random);
            KzActors.Models.Sweep sweep;
            try
            {
                sweep = SweepReader.ReadText(text);
            }
            catch (InputException)
            {
                continue;
            }

            var prediction = Prediction.At(sweep.PointAt(0))[1];
            double?[] values = [prediction.GHat, prediction.Rho, prediction.Gamma];
            Assert.True(values.All(value => value is { } x ? double.IsFinite(x) : prediction.Note is not null), text);
            (predicted, explained) = prediction.Rho is null ? (predicted, explained + 1) : (predicted + 1, explained);
        }

        Assert.True(predicted > 0 && explained > 0);
    }

    /// <summary>
    /// Half the time a toggle switch, and up to three other reactions, each with its mirror image or not.
    /// </summary>
    private static string RandomSweep(Random random)
    {
        string Any(params string[] choices) => choices[random.Next(choices.Length)];
        List<string> reactions = random.Next(2) == 0 ? [] : ["A = 1 }, rate = \"" + Rates[10], "A = -1 }, rate = \"A"];
        for (int extra = random.Next(4); extra > 0; extra--)
        {
            reactions.Add(Any("A = 1", "A = -1", "A = -1, B = 1", "A = -2, C = 1") + " }, rate = \"" + Any(Rates));
        }

        string Mirrored(string reaction) => reaction.Replace('A', '#').Replace('B', 'A').Replace('#', 'B');
        reactions.AddRange([.. reactions.Where(_ => random.Next(10) > 0).Select(Mirrored)]);
        return $$"""
            model {
              let.g = "{{Any("t / 20", "t / 20", "2", "sin(t / 9)", "sqrt(t / 20)", "2 - t / 20")}}"
              species {
                A { initial = {{Any("0", "100", "100", "101")}}, hop = 0.1 }, B { initial = 100, hop = 0.1 }, C {}
              }
              reactions {
                {{string.Join('\n', reactions.Select((reaction, i) => $"r{i} {{ change {{ {reaction}\" }}"))}}
              }
              order-parameter = "{{Any("A - B", "A - B", "(A - B) / (A + B)", "A", "C")}}"
              control = g
            }
            lattice { size = {{Any("1", "2", "12", "[3, 4]")}}, boundary = {{Any("periodic", "closed")}} }
            time { start = 0, end = {{Any("0", "40", "40")}}, sample = 1 }
            """;
    }
}
