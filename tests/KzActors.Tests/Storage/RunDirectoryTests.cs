using KzActors.Configuration;
using KzActors.Storage;
using KzActors.Tests.Hosting;

namespace KzActors.Tests.Storage;

public class RunDirectoryTests : Workspace
{
    [Fact]
    public async Task A_second_writer_is_refused_and_a_reader_is_not()
    {
        using (Create())
        {
            await Refuses("is in use", "resume", At("out"));
            Assert.Contains("is in use", Assert.Throws<InputException>(() => Create(overwrite: true)).Message);
            Assert.Contains("running", await Succeeds("status", At("out")));
        }

        Assert.Contains("stopped; continue with: kz resume '", await Succeeds("status", At("out")));
    }

    [Fact]
    public void An_overwrite_must_be_asked_for_and_spares_what_is_not_the_runs()
    {
        Create().Dispose();
        Save("old", "out/summary.csv");
        Save("mine", "out/notes.txt");
        Assert.Contains("already holds a run", Assert.Throws<InputException>(() => Create()).Message);
        Assert.True(File.Exists(At("out", "summary.csv")));
        Create(overwrite: true).Dispose();
        Assert.Equal(
            [DirectoryLock.FileName, "notes.txt", "run.db", "sweep.conf"],
            Directory.GetFiles(At("out")).Select(Path.GetFileName).Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("summary.csv", "is not empty")]
    [InlineData("sweep.conf", "is not empty")]
    [InlineData("run.db", "run.db")]
    public async Task Someone_elses_files_are_never_replaced(string name, string cause)
    {
        string path = Save("precious, and longer than the header of an SQLite file".PadRight(200), $"out/{name}");
        Assert.Contains(cause, Assert.Throws<InputException>(() => Create(overwrite: true)).Message);
        await Refuses("run.db", "resume", At("out"));
        await Refuses("run.db", "status", At("out"));
        Assert.Equal([path], Directory.GetFiles(At("out")));
        Assert.StartsWith("precious", File.ReadAllText(path));
    }

    [Fact]
    public async Task A_store_from_a_newer_release_is_refused_and_left_as_it_is()
    {
        using (var run = Create())
        {
            run.Store.File.Execute($"PRAGMA user_version = {StoreFile.Format + 1}");
        }

        byte[] before = File.ReadAllBytes(At("out", "run.db"));
        await Refuses("written by a newer kz", "resume", At("out"));
        await Refuses("written by a newer kz", "status", At("out"));
        Assert.Equal(before, File.ReadAllBytes(At("out", "run.db")));
    }

    [Fact]
    public void What_a_kill_leaves_before_the_sweep_is_stored_can_be_started_again()
    {
        Save("", $"out/{DirectoryLock.FileName}");
        string half = Save("model {", "out/sweep.conf.123.partial");
        Assert.Contains("Start it again", Assert.Throws<InputException>(() => RunDirectory.Resume(At("out"))).Message);
        Create().Dispose();
        Assert.False(File.Exists(half));
    }

    [Theory]
    [InlineData("run.db")]
    [InlineData("sweep.conf")]
    public void Either_the_store_or_the_sweep_file_is_enough_to_resume(string missing)
    {
        Create().Dispose();
        string text = File.ReadAllText(At("out", "sweep.conf"));
        File.Delete(At("out", missing));
        using var run = RunDirectory.Resume(At("out"));
        Assert.Equal((text, text), (run.Store.ReadRun().SweepText, File.ReadAllText(At("out", "sweep.conf"))));
    }

    [Fact]
    public void A_resumed_run_may_be_split_anew_but_not_changed()
    {
        using var run = Create();
        run.Rearrange(["decomposition.replicas-per-batch=3", "checkpoint.every=2s"]);
        Assert.Equal(
            (3, TimeSpan.FromSeconds(2)), (run.Sweep.Decomposition.ReplicasPerBatch, run.Sweep.CheckpointEvery));
        Assert.All(["seed=2", "replicas=9", "parameters.k=6"], change => Assert.Throws<InputException>(
            () => run.Rearrange([change])));
    }

    private RunDirectory Create(bool overwrite = false) =>
        RunDirectory.Create(At("out"), SweepReader.ReadText(Small), overwrite);
}
