using KzActors.Configuration;
using KzActors.Models;

namespace KzActors.Tests.Configuration;

public sealed class SweepReaderTests : IDisposable
{
    private const string Small =
        "model { parameters { k = 1 }, species.A.initial = 5, reactions.r { change.A = 1, rate = k } }";

    private readonly Input _input = new();

    public void Dispose() => _input.Dispose();

    [Fact]
    public void Only_the_model_is_required()
    {
        var sweep = Input.Read("model = evolution");
        Assert.Equal((100, 1, Method.Auto, 1), (sweep.Replicas, sweep.Seed, sweep.Method, sweep.PointCount));
        Assert.Equal((200, true), (sweep.Lattice.Sites, sweep.Lattice.Periodic));
        Assert.Equal(new Decomposition(), sweep.Decomposition);
        Assert.Equal(TimeSpan.FromSeconds(30), sweep.CheckpointEvery);
        Assert.True(sweep.Time.StopsAtFreezeOut);
        Assert.Equal(new SampleTimes(0, 100, 1), Input.Read(Small).PointAt(0).Times);
    }

    [Fact]
    public void Every_key_reaches_the_sweep()
    {
        var sweep = Input.Read("""
            model = evolution
            parameters { Omega = "2 * 500" }
            sweep { mu = [0.01, 0.04], D { from = 0.1, to = 0.3, points = 3 } }
            replicas = 1e3, seed = -9223372036854775808, method = leap, leap.step = "mu * 10"
            lattice { size = [8, 6], boundary = closed }
            time { start = "-7 / sqrt(mu)", end = 35, sample = 0.1 }
            observe { delta = 0.3, histories = [4, 2] }
            decomposition { sites-per-actor = [4, 9], replicas-per-batch = 7, placement = lattice }
            checkpoint.every = 1.5 minutes
            """);
        var point = sweep.PointAt(4);
        Assert.Equal([0.04, 0.2], point.Swept.ToArray());
        Assert.Equal((new SampleTimes(-35, 35, 0.1), 0.4), (point.Times, point.LeapStep));
        Assert.Equal(1000, Input.Parameter(sweep, "Omega"));
        Assert.Equal((1000, long.MinValue, Method.Leap, 0.3), (sweep.Replicas, sweep.Seed, sweep.Method, sweep.Delta));
        Assert.Equal((48, false, false), (sweep.Lattice.Sites, sweep.Lattice.Periodic, sweep.Time.StopsAtFreezeOut));
        Assert.Equal([2, 4], sweep.Histories.ToArray());
        Assert.Equal([4, 6], ((SitesPerActor.Shape)sweep.Decomposition.SitesPerActor).Extents.ToArray());
        Assert.Equal((7, Placement.Lattice), (sweep.Decomposition.ReplicasPerBatch, sweep.Decomposition.Placement));
        Assert.Equal(90, sweep.CheckpointEvery.TotalSeconds);
    }

    [Fact]
    public void A_range_passes_through_the_round_numbers_that_a_list_would_give() => Assert.Equal(
        [5e-4, 5e-3, 5e-2],
        Input.Read("model = cells, sweep.mu { from = 5e-4, to = 5e-2, points = 3, scale = log }")
            .Axes[0].Values.ToArray());

    [Fact]
    public void A_parameter_follows_the_swept_one_that_it_reads()
    {
        var sweep = Input.Read($"{Small}\nparameters.k = \"2 * j\"\nsweep.j = [1, 4]");
        Assert.Equal((2, 8), (Input.Parameter(sweep, "k", 0), Input.Parameter(sweep, "k", 1)));
    }

    [Fact]
    public void Options_win_over_the_file()
    {
        var sweep = Input.Read(
            "model = cells, sweep.mu { from = 1, to = 2, points = 5 }, time.end = 9, replicas = 3",
            "sweep.mu=[0.25]", "Replicas = 4", "time.limit=5 / mu", "lattice={size=[2, 3]}", "parameters.V=10");
        Assert.Equal(
            (1, 4, 6, 10), (sweep.PointCount, sweep.Replicas, sweep.Lattice.Sites, Input.Parameter(sweep, "V")));
        Assert.Equal((20, true), (sweep.PointAt(0).Times.End, sweep.Time.StopsAtFreezeOut));
    }

    [Theory]
    [InlineData("replicas", "KEY=VALUE")]
    [InlineData("replica=3", "Did you mean 'replicas'?")]
    [InlineData(".replicas=3", "empty")]
    [InlineData("parameters.D=0,5", "decimal comma")]
    [InlineData("parameters.mu=1", "Set sweep.mu instead")]
    [InlineData("sweep.mu=[1], seed=2", "one key at a time")]
    public void A_bad_option_is_named(string option, string cause) =>
        Input.Refused(() => Input.Read("model = cells, sweep.mu = [0.1]", option), $"--set {option}:", cause);

    [Theory]
    [InlineData("replcas = 3", "unknown key 'replcas'. Did you mean 'replicas'?")]
    [InlineData("lattice.boundry = closed", "Did you mean 'boundary'?")]
    [InlineData("method = exakt", "Did you mean 'exact'?")]
    [InlineData("model = evoluton", "Did you mean 'evolution'?")]
    [InlineData("model = missing.xml", "no such file")]
    [InlineData("model = \".\"", "a directory")]
    [InlineData("parameters.omega = 3", "Did you mean 'Omega'?")]
    [InlineData("sweep.mew = [1]", "no parameter 'mew'")]
    [InlineData("sweep.A = [1]", "species.A.initial")]
    [InlineData("parameters.g = 1", "Replace it under let")]
    [InlineData("species.C.hop = 1", "no species 'C'")]
    [InlineData("replicas = many", "whole number")]
    [InlineData("replicas = 2.5", "whole number")]
    [InlineData("replicas = 1.000", "thousands separator")]
    [InlineData("replicas = \"1,000\"", "thousands separator")]
    [InlineData("replicas = 0", "at least 1")]
    [InlineData("replicas = [1]", "not a list")]
    [InlineData("seed = 1e30", "must be from")]
    [InlineData("lattice = 5", "a block")]
    [InlineData("lattice.size = -4", "at least 1")]
    [InlineData("lattice.size = [2, 2, 2, 2]", "1 to 3 dimensions")]
    [InlineData("lattice.size = [65536, 65536]", "4,294,967,296 sites, past the limit of 67,108,864")]
    [InlineData("decomposition.sites-per-actor = [4, 4]", "2 dimension(s), but the lattice [200] has 1")]
    [InlineData("decomposition.sites-per-actor = al", "Did you mean 'all'?")]
    [InlineData("decomposition.replicas-per-batch = 0", "at least 1")]
    [InlineData("checkpoint.every = 30", "with its unit")]
    [InlineData("checkpoint.every = -1s", "from 1ms")]
    [InlineData("observe.delta = 1", "between 0 and 1")]
    [InlineData("observe.histories = [100]", "no replica 100")]
    [InlineData("sweep.mu = []", "no values")]
    [InlineData("sweep.mu = [1, 1.0]", "twice")]
    [InlineData("sweep.mu = [0.1 0.2]", "operator is missing")]
    [InlineData("sweep.mu { from = 0, to = 1, points = 3, scale = log }", "above 0")]
    [InlineData("sweep.mu { from = 1, to = 2 }", "no 'points'")]
    [InlineData("sweep.mu = [0.01, 0]", "where mu = 0")]
    [InlineData("time { start = 5, end = 1 }", "not after")]
    [InlineData("time { end = 5, limit = 6 }", "both end and limit")]
    [InlineData("time.sample = 0", "above 0")]
    [InlineData("time.end = \"t + 1\"", "cannot depend on time")]
    [InlineData("leap.step = -1", "above 0")]
    [InlineData("parameters.D = \"1 / 0\"", "not a finite number")]
    [InlineData("parameters.Omega = -10", "where Omega = -10")]
    [InlineData("parameters.D = nu, parameters.nu = D", "cycle of definitions")]
    [InlineData("let.g = advantage", "cycle of definitions")]
    [InlineData("species.A.initial = 1e16", "2^50")]
    [InlineData("species.A.initial = \"10 - site.x\"", "starts at -1 at site (11)")]
    [InlineData("species.A.initial = B", "cannot depend on a species")]
    [InlineData("control = phi", "cannot depend on a species")]
    [InlineData("order-parameter = neighbour.A", "cannot depend on a neighbour")]
    [InlineData("format = 2, newer = 1", "Install a newer one")]
    public void A_mistake_in_a_sweep_is_refused_at_its_line(string line, string cause) =>
        Input.Refused($"model = evolution\n{line}", 2, cause);

    [Theory]
    [InlineData("reaction {}", "Did you mean 'reactions'?")]
    [InlineData("species.B.intial = 1", "Did you mean 'initial'?")]
    [InlineData("species.k {}", "already a parameter")]
    [InlineData("parameters.k-on = 1", "cannot be a name")]
    [InlineData("reactions.s.rate = 1", "has no 'change'")]
    [InlineData("reactions.s { change.a = 1, rate = 1 }", "Did you mean 'A'?")]
    [InlineData("reactions.s { change.k = 1, rate = 1 }", "is a parameter")]
    [InlineData("reactions.s { change.A = 0.5, rate = 1 }", "whole number")]
    [InlineData("reactions.s { change { A = -1, A = -1 }, rate = 1 }", "given twice")]
    [InlineData("reactions { s { change.A = 1, rate = 1 }, s { change.A = -1, rate = A } }", "given twice")]
    [InlineData("variables.v.initial = 1, reactions.s { change.v = 1, rate = 1 }", "only events can change")]
    [InlineData("events.e { when = \"t > A\", set.A = 1 }", "mixes time and a species")]
    [InlineData("events.e { when = \"t > site.x\", set.A = 1 }", "mixes time and the site's position")]
    [InlineData("events.e { when = \"t == 5\", set.A = 1 }", "Use >=")]
    [InlineData("events.e { when = t, set.A = 1 }", "only in a comparison")]
    [InlineData("events.e { when = \"neighbour.A > 1\", set.A = 1 }", "cannot depend on a neighbour")]
    [InlineData("events.e { when = \"t > 1\", set.k = 1 }", "entries of variables")]
    [InlineData("events.e { when = \"t > 1\", set {} }", "names no species")]
    public void A_mistake_in_a_model_is_refused_at_its_line(string line, string cause) =>
        Input.Refused($"{Small}\nmodel {{ {line} }}", 2, cause);

    [Fact]
    public void A_refusal_shows_the_file_the_line_number_and_the_line()
    {
        var model = _input.Write(
            "my models/a.conf", "species.A {}\n  reactions.r { change.A = 1, rate = \"2 * B\" }\n");
        var refusal = Assert.Throws<InputException>(() => _input.ReadFile("s.conf", "model = my models/a.conf"));
        Assert.Equal(
            $"{model}:2: unknown name 'B'. Choose from: A, t, pi.\n"
            + $"  line 2: reactions.r {{ change.A = 1, rate = \"2 * B\" }}",
            refusal.Message);
    }

    [Fact]
    public void A_reaction_may_be_given_in_parts_or_built_on_another()
    {
        var sweep = Input.Read(
            Small + "\nmodel.reactions { s = ${model.reactions.r} { rate = 2 }, u.change.A = -1, u.rate = A }",
            "model.reactions.r.rate=4");
        Assert.Equal([4, 2, 7], sweep.PointAt(0).Model.Reactions.Select(reaction => Input.Value(reaction.Rate, 0, 7)));
    }
}
