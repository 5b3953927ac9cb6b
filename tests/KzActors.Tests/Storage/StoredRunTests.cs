using KzActors.Hosting;
using KzActors.Storage;
using KzActors.Tests.Hosting;

namespace KzActors.Tests.Storage;

/// <summary>
/// Resumes a run that kz left interrupted, with finished batches and two checkpoints of another. Every later release
/// must open it. Beside it are the tables of the same sweep run without a break; scripts/make-store-fixture.sh makes
/// both.
/// </summary>
public class StoredRunTests : Workspace
{
    private static readonly string Fixture = Path.Combine(AppContext.BaseDirectory, "Storage", "Fixtures", "format-1");

    public StoredRunTests() => File.Copy(Path.Combine(Fixture, "run.db"), At("run.db"));

    [Fact]
    public async Task It_goes_on_from_its_checkpoint_to_the_bytes_of_an_unbroken_run()
    {
        var before = RunStatus.Read(At());
        Assert.NotEmpty(before.Work.Finished);
        Assert.Contains("checkpoints", await Succeeds("status", At()));

        string said =
            await Resume("--set", "decomposition.sites-per-actor=5", "--set", "decomposition.replicas-per-batch=3");
        Assert.DoesNotContain("going back", said);
        Assert.InRange(before.Work.Checkpointed.Values.Single(), 0.001, 0.999);
        Assert.Equal(0, RunStatus.Read(At()).Redone, 6);
        Assert.Matches("state +finished", await Succeeds("status", At()));
    }

    [Theory]
    [InlineData("generation = (SELECT max(generation) FROM checkpoints)", false)]
    [InlineData("true", true)]
    public async Task A_damaged_checkpoint_gives_way_to_the_one_before_or_to_the_start(string which, bool fromTheStart)
    {
        var (batch, reached) = RunStatus.Read(At()).Work.Checkpointed.Single();
        Alter($"UPDATE checkpoints SET state = zeroblob(length(state)) WHERE {which}");
        Assert.Contains("is damaged; going back", await Resume());
        double lost = RunStatus.Read(At()).Redone / batch.Replicas / reached;
        Assert.True(
            fromTheStart ? Math.Abs(lost - 1) < 1e-6 : lost is > 0 and < 0.999,
             $"{lost} of the batch's progress was lost");
    }

    [Fact]
    public async Task A_checkpoint_that_is_intact_but_makes_no_sense_is_passed_over()
    {
        Alter($"UPDATE checkpoints SET state = x'0102', checksum = {Checksum.Of([1, 2])}");
        Assert.Contains("cannot be read; going back", await Resume());
    }

    [Fact]
    public async Task A_damaged_result_is_computed_again()
    {
        Alter("UPDATE results SET result = zeroblob(length(result)) WHERE rowid = 1");
        Assert.Contains("will be computed again", await Resume());
    }

    [Fact]
    public async Task A_store_that_was_cut_short_is_rescued()
    {
        using (var file = File.OpenWrite(At("run.db")))
        {
            file.SetLength(file.Length - 4096);
        }

        Assert.Contains("run.db was damaged", await Resume());
        Assert.True(File.Exists(At(RunDirectory.DamagedName)));
    }

    [Fact]
    public async Task A_full_disk_stops_the_run_and_loses_no_finished_batch()
    {
        var finished = RunStatus.Read(At()).Work.Finished;
        using (var run = RunDirectory.Resume(At()))
        {
            using var log = new RunLog();
            await using var node = new LocalNode(1, log.Logger);
            run.Store.File.Execute("DELETE FROM checkpoints; VACUUM; PRAGMA max_page_count = 1");
            var failure = await Assert.ThrowsAsync<IOException>(() => SweepRun.RunAsync(run, node, log, null, default));
            Assert.Contains("the disk is full", failure.Message);
        }

        Assert.Empty(finished.Except(RunStatus.Read(At()).Work.Finished));
        Assert.False(File.Exists(At("summary.csv")));
        await Resume();
    }

    private void Alter(string sql)
    {
        using var file = StoreFile.Open(At("run.db"));
        file.Execute(sql);
    }

    /// <returns>What the user was told.</returns>
    private async Task<string> Resume(params string[] options)
    {
        var (code, _, error) = await Kz(["resume", At(), .. options]);
        Assert.True(code == 0, error);
        AssertSameTables(Fixture, At());
        return error;
    }
}
