using KzActors.Cli.Figures;
using KzActors.Cli.Paper;

namespace KzActors.Tests.Paper;

public sealed class PaperPlanTests
{
    [Fact]
    public void The_plan_is_four_models_at_nine_rates_and_the_single_runs_of_the_captions()
    {
        var sweeps = Array.ConvertAll(PaperPlan.Runs, run => PaperPlan.SweepOf(run, []));
        Assert.All(
            sweeps[..4], sweep => Assert.Equal((9, 100, 200), (sweep.PointCount, sweep.Replicas, sweep.Lattice.Sites)));
        Assert.Equal([0.0028, 0.028, 0.0023, 0.023], sweeps[4..].SelectMany(sweep => sweep.Axes.Single().Values));
        Assert.All(sweeps[4..], sweep => Assert.Equal((1, false), (sweep.Replicas, sweep.Time.StopsAtFreezeOut)));
    }

    [Fact]
    public void An_option_reaches_the_models_that_it_names_or_that_have_its_parameter()
    {
        string[] options = ["replicas=7", "Cells.lattice.size=50", "parameters.Omega=800", "sweep.mu.points=3"];
        var sweeps = Array.ConvertAll(PaperPlan.Runs, run => PaperPlan.SweepOf(run, options));
        Assert.Equal([7, 7, 7, 7, 1, 1], sweeps.Select(sweep => sweep.Replicas));
        Assert.Equal([3, 3, 3, 3, 2, 2], sweeps.Select(sweep => sweep.PointCount));
        Assert.Equal([200, 200, 50, 200, 200, 50], sweeps.Select(sweep => sweep.Lattice.Sites));
        Assert.All([sweeps[1], sweeps[4]], sweep => Assert.Equal(800, sweep.PointAt(0).ValueOf("Omega")));
    }

    [Fact]
    public void Only_decomposition_and_checkpoints_leave_the_results_the_same()
    {
        Assert.True(PaperPlan.SameResults(
            ["seed=2"], ["cells.decomposition.placement=lattice", "seed=2", "checkpoint.every=1s"]));
        Assert.False(PaperPlan.SameResults(["seed=2"], ["cells.seed=2"]));
    }
}
