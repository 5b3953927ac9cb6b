using KzActors.Configuration;
using KzActors.Tests.Hosting;

namespace KzActors.Tests.Commands;

public class StarterTests : Workspace
{
    public static TheoryData<string> Examples => [.. BuiltIn.SweepNames];

    [Fact]
    public async Task The_starter_files_run_to_freeze_out()
    {
        await Succeeds("new", At("my model"));
        var point = Assert.Single((await Simulation
            .Load(At("my model", "sweep.conf"), "sweep.mu=[0.04]", "replicas=4", "decomposition.sites-per-actor=all")
                .RunAsync()).Points);
        Assert.All(point.Replicas, replica => Assert.NotNull(replica.GHat));
    }

    [Fact]
    public async Task The_settings_that_the_starter_shows_in_comments_are_valid()
    {
        await Succeeds("new", At());
        Save(File.ReadAllText(At("model.conf")).Replace("# events", "events"), "model.conf");
        var sweep = SweepReader.ReadFile(Save(File.ReadAllText(At("sweep.conf")).Replace("# time {", "time {")));
        Assert.Equal((1, 200), (sweep.Model.Events.Length, sweep.PointAt(0).Times.End));
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task A_copied_example_is_the_built_in_one_and_reads_its_own_model_file(string name)
    {
        await Succeeds("new", At(), "--from", name);
        Assert.Equal(SweepWriter.Write(SweepReader.ReadText(BuiltIn.Sweep(name))),
            SweepWriter.Write(SweepReader.ReadFile(At("sweep.conf"))));
        File.Delete(At("model.conf"));
        await Refuses("no such file", "check", At("sweep.conf"));
    }

    [Fact]
    public async Task Nothing_is_overwritten()
    {
        Save("mine", "model.conf");
        await Refuses("already exists", "new", At());
        await Refuses("is a file", "new", At("model.conf"));
        await Refuses("Did you mean 'turing'?", "new", At("other"), "--from", "turin");
        Assert.Equal([At("model.conf")], Directory.GetFileSystemEntries(At()));
        Assert.Equal("mine", File.ReadAllText(At("model.conf")));
    }

    [Fact]
    public async Task Every_model_is_listed_with_every_parameter()
    {
        string[] listed = (await Succeeds("models")).ReplaceLineEndings("\n").Split("\n\n");
        Assert.All(BuiltIn.ModelNames.Zip(listed), pair =>
        {
            Assert.StartsWith($"{pair.First}: ", pair.Second);
            Assert.All(SweepReader.ReadText($"model = {pair.First}").Model.Parameters,
                p => Assert.Contains($"\n  {p.Name} = ", pair.Second));
        });
        Assert.Equal(BuiltIn.Model("cells"), await Succeeds("models", "Cells"));
        await Refuses("Did you mean 'cells'?", "models", "cell");
    }
}
