using KzActors.Lattices;
using KzActors.Models;

namespace KzActors.Cli.Scaling;

/// <summary>Which arrangements to try when the user names none: one thing at a time, from the best so far.</summary>
internal static class Search
{
    /// <summary>More actors than this never win, and would take most of the search's time.</summary>
    private const int MostActors = 8192;

    /// <param name="fastest">Asked between stages, so the sequence must be tried as it is read.</param>
    public static IEnumerable<Arrangement> Arrangements(Sweep sweep, int cores, Func<Arrangement> fastest)
    {
        Func<Arrangement, IEnumerable<Arrangement>>[] stages =
        [
            best => Blocks(sweep.Lattice, cores).Select(block => best with { SitesPerActor = block }),
            best => Batches(sweep.Replicas).Select(batch => best with { ReplicasPerBatch = batch }),
            best => OnWorkers(best, sweep.Lattice, cores),
        ];
        return Powers(1, 2, cores).Append(cores).Select(threads => new Arrangement(threads))
            .Concat(stages.SelectMany(stage => stage(fastest())));
    }

    private static IEnumerable<string> Blocks(Lattice lattice, int cores)
    {
        var compact = Powers(1, 8, lattice.Sites).Where(sites => lattice.Sites / sites <= MostActors);
        var slabs = Enumerable.Range(0, lattice.Dimensions).Select(axis => Slab(lattice, axis, Math.Max(cores, 2)));
        return ["auto", .. compact.Select(sites => $"{sites}"), .. slabs, "all"];
    }

    private static IEnumerable<string> Batches(int replicas) =>
        ["auto", .. Powers(16, 4, replicas).Append(replicas).Where(size => size <= 1024).Select(size => $"{size}")];

    private static IEnumerable<Arrangement> OnWorkers(Arrangement best, Lattice lattice, int cores)
    {
        int workers = Math.Min(cores, 2);
        var shared = best with { Workers = workers, Threads = cores / workers };
        yield return shared with { Placement = "replicas" };
        if (workers > 1 && lattice.Sites > 1)
        {
            // The best block so far may be the whole lattice, which cannot be shared.
            int longest = lattice.Size.LastIndexOf(lattice.Size.Max());
            yield return shared with { Placement = "lattice", SitesPerActor = Slab(lattice, longest, cores) };
        }
    }

    /// <summary>The block that cuts a lattice into so many pieces across one axis.</summary>
    private static string Slab(Lattice lattice, int axis, int pieces) =>
        string.Join('x', lattice.Size.SetItem(axis, (lattice.Size[axis] - 1) / pieces + 1));

    private static IEnumerable<int> Powers(int first, int factor, int below)
    {
        for (long value = first; value < below; value *= factor)
        {
            yield return (int)value;
        }
    }
}
