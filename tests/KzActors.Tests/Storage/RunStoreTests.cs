using KzActors.Actors;
using KzActors.Models;
using KzActors.Storage;
using KzActors.Tests.Hosting;

namespace KzActors.Tests.Storage;

public class RunStoreTests : Workspace
{
    private static readonly Batch First = new(0, 0, 4), Second = new(0, 4, 4);

    [Fact]
    public void The_checksum_is_CRC_32C() => Assert.Equal(0xE3069283, Checksum.Of("123456789"u8));

    [Fact]
    public void A_batch_keeps_its_last_two_checkpoints_until_it_finishes()
    {
        using var store = RunStore.Create(null, "");
        store.Write(new KeepCheckpoint(Second, 0.9, [9]));
        for (byte step = 1; step <= 4; step++)
        {
            store.Write(new KeepCheckpoint(First, step / 8.0, [step]));
        }

        Assert.Equal(
            [4, 3], store.Generations(First).Select(generation => store.ReadCheckpoint(First, generation).State[0]));
        Assert.Equal(0.5, store.ReadWork().Checkpointed[First]);
        store.Write(new KeepResult(First, [1]));
        Assert.Equal([Second], store.ReadWork().Checkpointed.Keys);
        Assert.Equal([First], store.ReadWork().Finished);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(RunStore.PieceBytes)]
    [InlineData(2 * RunStore.PieceBytes + 1)]
    public void A_checkpoint_of_any_size_comes_back_whole_or_not_at_all(int size)
    {
        using var store = RunStore.Create(null, "");
        byte[] state = Noise(size);
        store.Write(new KeepCheckpoint(First, 0.5, state));
        Assert.True(state.AsSpan().SequenceEqual(store.ReadCheckpoint(First, 1).State));
        store.File.Execute("DELETE FROM checkpoints WHERE piece = (SELECT max(piece) FROM checkpoints)");
        Assert.Null(store.ReadCheckpoint(First, 1));
    }

    [Fact]
    public void A_write_that_fills_the_disk_says_so_and_leaves_all_that_came_before()
    {
        using var store = RunStore.Create(At("run.db"), "");
        store.Write(new KeepResult(Second, [2]));
        store.Write(new KeepCheckpoint(First, 0.1, [1]));
        store.Write(new KeepCheckpoint(First, 0.2, [2]));
        store.File.Execute("PRAGMA max_page_count = 20");
        var failure = Assert.Throws<IOException>(() =>
            store.File.InTransaction(() => store.Write(new KeepCheckpoint(First, 0.3, Noise(1 << 20)))));
        Assert.Contains("the disk is full", failure.Message);
        Assert.Equal([2, 1], store.Generations(First));
        Assert.Equal([2], store.ReadResult(Second));
    }

    [Fact]
    public void Whichever_page_is_destroyed_at_most_one_result_is_lost_or_the_loss_is_reported()
    {
        const int Page = 4096, Batches = 6;
        using (var store = RunStore.Create(At("whole.db"), "the sweep"))
        {
            for (int point = 0; point < Batches; point++)
            {
                store.Write(new KeepResult(new Batch(point, 0, 1), Noise(3 * Page - 500 + point)));
            }
        }

        byte[] whole = File.ReadAllBytes(At("whole.db"));
        int hopeless = 0, rescues = 0;
        for (int page = 1; page < whole.Length / Page; page++)
        {
            byte[] broken = [.. whole];
            Array.Clear(broken, page * Page, Page);
            string path = At($"{page}.db");
            File.WriteAllBytes(path, broken);
            if (StoreSalvage.IsNeeded(path))
            {
                rescues++;
                if (Record.Exception(() => StoreSalvage.Copy(path, path += ".new")) is { } failure)
                {
                    Assert.Contains("beyond repair", failure.Message);
                    hopeless++;
                    continue;
                }
            }

            using var store = RunStore.Open(path);
            var intact = store.ReadWork().Finished.Where(batch => store.ReadResult(batch) is not null).ToList();
            Assert.All(intact, batch => Assert.Equal(Noise(3 * Page - 500 + batch.Point), store.ReadResult(batch)));
            hopeless += intact.Count < Batches - 1 ? 1 : 0;
        }

        // The exceptions are the page of the sweep itself, and the root of the results' table.
        Assert.Equal(2, hopeless);
        Assert.True(rescues > Batches);
    }

    private static byte[] Noise(int size)
    {
        byte[] bytes = new byte[size];
        new Random(size).NextBytes(bytes);
        return bytes;
    }
}
