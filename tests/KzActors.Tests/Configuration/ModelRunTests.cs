using static KzActors.Tests.Configuration.Sbml.SbmlSamples;

namespace KzActors.Tests.Configuration;

/// <summary>Models as users write them, run from their text to their analytic means.</summary>
public sealed class ModelRunTests : IDisposable
{
    private const int Sites = 4;
    private const int Replicas = 250;

    private readonly Input _input = new();

    public static TheoryData<string> Methods => ["exact", "auto"];

    public void Dispose() => _input.Dispose();

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task Names_that_look_built_in_and_Greek_names(string method)
    {
        var point = await Run(method, """
            model {
              parameters { e = 3, pi = 2, t = 5, exp = 4, λ = 6, not = 1, sint = 0.5 }
              let { and = "pi * e", Ω₀ = "λ * not" }
              species { if {}, null {}, neighbour {}, φ {}, E1 {} }
              reactions {
                true { change { if = 1 }, rate = "and + t" }
                include { change { null = 1 }, rate = "exp * exp(0) + sint" }
                rate { change { neighbour = 1 }, rate = "2 * time.now" }
                α { change { φ = 1 }, rate = Ω₀ }
                log { change { E1 = 1 }, rate = "1E1 - e" }
              }
            }
            """);
        AssertPoisson(point, ("if", 22), ("null", 9), ("neighbour", 4), ("φ", 12), ("E1", 14));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task Fractions_powers_signs_and_exponents(string method)
    {
        var point = await Run(method, """
            model {
              parameters { x = 3, small = 1e-3 }
              species { A {}, B {}, C {}, D {} }
              reactions {
                half { change.A = 1, rate = 1/2 }
                power { change.B = 1, rate = "2^x^2 / 64" }
                sign { change.C = 1, rate = "-x^2 + 10" }
                exponent { change.D = 1, rate = "small*4e3-1e-3*1E+3" }
              }
            }
            """);
        AssertPoisson(point, ("A", 1), ("B", 16), ("C", 2), ("D", 6));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task Events_in_time_switch_a_rate_and_fire_whenever_their_trigger_turns_true(string method)
    {
        var point = await Run(method, """
            model {
              species { A {}, B { initial = 1 }, C { initial = 2 }, ticks {}, early {} }
              variables { k { initial = 2 } }
              reactions.make { change.A = 1, rate = k }
              events {
                switch { when = "t >= 0.75", set { k = 10.5 } }
                left { when = "t >= 1", set { B = C } }
                right { when = "t >= 1", set { C = B } }
                tick { when = "mod(t, 0.4) >= 0.1", set { ticks = "ticks + 1" } }
                first { when = "t >= 0", set { early = "early + 1" } }
                never { when = "t >= 0", set { early = "early + 10" }, at-start = false }
              }
            }
            """);
        AssertPoisson(point, ("A", 2 * 0.75 + 10.5 * 1.25));
        Assert.Equal([1, 2, 2], Means(point, "B"));
        Assert.Equal([2, 1, 1], Means(point, "C"));
        Assert.Equal([0, 3, 5], Means(point, "ticks"));
        Assert.Equal([1, 1, 1], Means(point, "early"));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task Each_site_has_its_own_events_of_state(string method)
    {
        var point = await Run(method, """
            model {
              species { A {}, laps {} }
              reactions.make { change.A = 1, rate = 1 }
              events.lap { when = "A >= 2", set { A = 0, laps = "laps + 1" } }
              outputs.made = "2 * laps + A"
            }
            """);

        // A is the parity of a Poisson count.
        double odd = (1 - System.Math.Exp(-4)) / 2;
        AssertMean(point, "A", odd, odd * (1 - odd));
        AssertPoisson(point, ("made", 2));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task An_SBML_model_in_concentrations_on_a_lattice(string method)
    {
        _input.Write("model.xml", Document($"""
            <listOfCompartments><compartment id="cell" size="5"/></listOfCompartments>
            <listOfSpecies>
              <species id="X" compartment="cell" initialConcentration="0"/>
              <species id="food" compartment="cell" initialConcentration="0.5" boundaryCondition="true"/>
              <species id="twice" compartment="cell"/>
              <species id="Y" compartment="cell" initialAmount="3" hasOnlySubstanceUnits="true"/>
            </listOfSpecies>
            <listOfParameters><parameter id="k" value="1" constant="false"/></listOfParameters>
            <listOfRules><assignmentRule variable="twice">{Math("(* 2 X)")}</assignmentRule></listOfRules>
            <listOfReactions>
              <reaction id="make">
                <listOfReactants><speciesReference species="food"/></listOfReactants>
                <listOfProducts><speciesReference species="X"/></listOfProducts>
                <kineticLaw>{Math("(* cell k food)")}</kineticLaw>
              </reaction>
              <reaction id="decay">
                <listOfReactants><speciesReference species="X"/></listOfReactants>
                <kineticLaw>{Math("(* cell X)")}</kineticLaw>
              </reaction>
              <reaction id="once">
                <listOfReactants><speciesReference species="Y"/></listOfReactants>
                <kineticLaw>{Math("(piecewise (piece (/ (factorial Y) 12) (geq Y 3)) (piece 0 (lt Y 3)))")}</kineticLaw>
              </reaction>
            </listOfReactions>
            <listOfEvents>
              <event><trigger>{Math("(gt time 1)")}</trigger>
                <listOfEventAssignments>
                  <eventAssignment variable="k">{Math("(* 2 k)")}</eventAssignment>
                </listOfEventAssignments>
              </event>
            </listOfEvents>
            """));
        var point = await Run(method, "model = model.xml, species.X.hop = 0.5, sweep.k = [4]");
        double left = System.Math.Exp(-1), mean = 10 * (1 - left) * left + 20 * (1 - left);
        AssertPoisson(point, ("X", mean));
        AssertMean(point, "twice", 2 * mean, 4 * mean);
        AssertMean(point, "Y", 2 + left, left * (1 - left));
        Assert.Equal([2.5, 2.5, 2.5], Means(point, "food"));
        Assert.Equal([4, 4, 8], Means(point, "k"));
    }

    private static IEnumerable<double> Means(PointSummary point, string name) =>
        point.Series(name).Select(sample => sample.Mean);

    private static void AssertPoisson(PointSummary point, params (string Name, double Mean)[] expected) =>
        Assert.All(expected, count => AssertMean(point, count.Name, count.Mean, count.Mean));

    /// <summary>At the last sample, within 4.5 standard errors.</summary>
    private static void AssertMean(PointSummary point, string name, double mean, double variance) =>
        Assert.Equal(mean, Means(point, name).Last(), 4.5 * System.Math.Sqrt(variance / Sites / Replicas));

    private async Task<PointSummary> Run(string method, string model)
    {
        var settings =
            $"method = {method}, replicas = {Replicas}, lattice.size = {Sites}, "
            + "time { start = 0, end = 2, sample = 1 }";
        var results = await Simulation.Load(_input.Write("sweep.conf", $"{model}\n{settings}"))
            .RunAsync(new() { Threads = 1 });
        Assert.Null(results.Points[0].Failure);
        return results.Points[0];
    }
}
