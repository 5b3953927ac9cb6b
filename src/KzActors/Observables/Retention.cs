using KzActors.Lattices;
using KzActors.Models;

namespace KzActors.Observables;

/// <summary>
/// How much of the fields is kept for fields.h5 and the figures: for a whole sweep, about 2^24 numbers of histories and
/// 2^22 of freeze-out fields. It follows from the sweep alone, never from the batches. A lattice that is too large is
/// cropped to a corner, since skipping sites would destroy the domains.
/// </summary>
internal sealed class Retention
{
    private const int FewestFrames = 8;
    private const int MostFrames = 512;
    private const int MostFields = 256;

    public Retention(Sweep sweep)
    {
        var lattice = sweep.Lattice;
        int perSite = sweep.Model.Species.Length + 1;
        long histories = (long)sweep.PointCount * Math.Max(sweep.Histories.Length, 1);
        int perHistory = (int)Math.Clamp((1 << 24) / histories, 1 << 8, 1 << 20);
        int mostSites = lattice.Dimensions == 1 ? 2048 : 16384;
        HistoryCorner = new Corner(lattice, Math.Min(perHistory / (FewestFrames * perSite), mostSites));
        Frames = Math.Clamp(perHistory / (perSite * HistoryCorner.Sites), FewestFrames, MostFrames);

        int perPoint = Math.Max((1 << 22) / sweep.PointCount, 1 << 8);
        FieldCorner = new Corner(lattice, Math.Min(perPoint, 1 << 20));
        Fields = Math.Min(perPoint / FieldCorner.Sites, MostFields);
    }

    public Corner HistoryCorner { get; }

    /// <summary>A history has at most this many.</summary>
    public int Frames { get; }

    public Corner FieldCorner { get; }

    /// <summary>Replicas numbered below this keep their freeze-out field.</summary>
    public int Fields { get; }
}

/// <summary>What is left at the origin when a lattice's longest axis is halved until it has few enough sites.</summary>
internal sealed class Corner
{
    private readonly Lattice _lattice;

    public Corner(Lattice lattice, int mostSites)
    {
        var box = _lattice = lattice;
        while (box.Sites > Math.Max(mostSites, 1))
        {
            int longest = box.Size.Max();
            box = new Lattice(box.Size.SetItem(box.Size.LastIndexOf(longest), (longest + 1) / 2), Periodic: false);
        }

        (Extents, Sites) = (box.Size, box.Sites);
    }

    public ImmutableArray<int> Extents { get; }

    public int Sites { get; }

    /// <summary>Copies one lane of a batch's field, into a new array unless one is given.</summary>
    public double[] Cut(double[] field, int lanes, int lane, double[]? cut = null)
    {
        cut ??= new double[Sites];
        for (int row = 0; row < Sites / Extents[0]; row++)
        {
            int wholeRow = Extents.Length == 1 ? 0 : row / Extents[1] * _lattice.Size[1] + row % Extents[1];
            int first = wholeRow * _lattice.Size[0];
            var line = cut.AsSpan(row * Extents[0], Extents[0]);
            for (int x = 0; x < line.Length; x++)
            {
                line[x] = field[(first + x) * lanes + lane];
            }
        }

        return cut;
    }
}
