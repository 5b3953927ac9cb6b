using KzActors.Configuration;
using KzActors.Expressions;
using KzActors.Models;
using KzActors.Tests.Configuration.Sbml;

namespace KzActors.Tests.Configuration;

public class SweepWriterTests
{
    [Fact]
    public void A_formula_comes_back_as_the_very_same_arithmetic()
    {
        for (int seed = 0; seed < 500; seed++)
        {
            var sweep = SweepReader.ReadText(RandomFormula.Sweep(RandomFormula.Text(new Random(seed), depth: 7)));
            Assert.Equal(Graph(sweep.Model.Reactions[0].Rate), Graph(Input.Rewritten(sweep).Model.Reactions[0].Rate));
        }
    }

    [Fact]
    public void An_SBML_model_comes_back_whole_without_its_file()
    {
        Sweep sweep;
        using (var input = new Input())
        {
            sweep = SweepReader.ReadFile(input.Write("all.xml", SbmlSamples.Everything));
        }

        Assert.Contains("format = 1\n", SweepWriter.Write(sweep));
        Assert.Equal(Parts(sweep.Model), Parts(Input.Rewritten(sweep).Model));
    }

    [Fact]
    public void Names_stay_text()
    {
        const string Name = "a \"b\" \\ ${c} } # .\n\u2028<d>";
        var model = Input.Read($$"""
            model {
              name = {{SweepWriter.Quoted(Name)}}, species.A {}, reactions."x.y = ${z}" { change.A = 1, rate = 1 }
            }
            """).Model;
        Assert.Equal((Name, "x.y = ${z}"), (model.Name, model.Reactions[0].Name));
    }

    private static string[] Parts(Model model) =>
    [
        .. model.Parameters.Select(p => $"{p.Name} {Graph(p.Value)}"),
        .. model.Species.Select(s => $"{s.Name} {s.IsCount} {Graph(s.Initial)}"),
        .. model.Outputs.Select(o => $"{o.Name} {Graph(o.Value)}"),
        .. model.Reactions.Select(r => $"{r.Name} {string.Join(' ', r.Changes)} {Graph(r.Rate)}"),
        .. model.Events.Select(e => $"{e.Name} {e.FiresAtStart} {Graph(e.Trigger)}"),
        .. model.Events.SelectMany(e => e.Assignments).Select(a => $"{a.Species} {Graph(a.Value)}"),
    ];

    private static string Graph(Expr expression)
    {
        var nodes = expression.Nodes().ToList();
        return string.Join(' ', nodes.Select(node => node switch
        {
            Call call =>
                $"{call.Operator}({string.Join(',', call.Arguments.Select(argument => nodes.IndexOf(argument)))})",
            Constant constant => $"{BitConverter.DoubleToInt64Bits(constant.Value):x}",
            ParameterValue parameter => $"p{parameter.Index}",
            Count count => $"n{count.Species}{count.AtNeighbour}",
            Coordinate coordinate => $"x{coordinate.Axis}{coordinate.AtNeighbour}",
            _ => "t",
        }));
    }
}
