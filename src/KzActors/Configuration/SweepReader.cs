using KzActors.Configuration.Formulas;
using KzActors.Configuration.Hocon;
using KzActors.Configuration.Text;
using KzActors.Lattices;
using KzActors.Models;

namespace KzActors.Configuration;

/// <summary>Turns a sweep file into a validated <see cref="Sweep"/>, or throws <see cref="InputException"/>.</summary>
internal static class SweepReader
{
    /// <summary>The newest version of the file format that this release reads, and the one that it writes.</summary>
    public const int Format = 1;

    private static readonly string[] Keys =
    [
        "model", "sweep", "replicas", "seed", "method", "leap", "lattice", "observe", "decomposition", "checkpoint",
        .. Amendments.Keys, "format",
    ];

    /// <param name="overrides">Options of the form KEY=VALUE, which win over the file.</param>
    public static Sweep ReadFile(string path, IEnumerable<string>? overrides = null)
    {
        var source = Source.Load(path);

        // An SBML file on its own is a sweep of that model, well mixed.
        var alone = $"lattice.size = 1, model = {SweepWriter.Quoted(Path.GetFileName(path))}";
        return Read(source.IsXml ? new Source(path, alone) : source, overrides);
    }

    /// <param name="sourceName">What errors call the text. Files that the text names are looked for beside it.</param>
    public static Sweep ReadText(
        string text, string sourceName = "sweep.conf", IEnumerable<string>? overrides = null) =>
        Read(new Source(sourceName, text), overrides);

    private static Sweep Read(Source source, IEnumerable<string>? overrides)
    {
        var root = HoconDocument.Read(source, overrides);

        // First, because a newer format has keys that would be called unknown.
        if (root.Peek("format") is { } format && format.Integer(1, int.MaxValue) is > Format and var newer)
        {
            throw format.Error(
                $"the file has format {newer}, but this release reads up to format {Format}. Install a newer one.");
        }

        var file = root.Block(Keys);
        var lattice = ReadLattice(file["lattice"]);
        var leapStep = file["leap"]?.Block("step")["step"] is { } step && !step.Is("auto") ? Formula.Read(step) : null;
        var draft = ModelReader.Read(file.Required("model"));
        var axes = AxisReader.Read(file.Named("sweep"), new Amendments(file, draft, leapStep));
        var linker = new ModelLinker(draft, lattice.Dimensions, axes.Select(axis => axis.Parameter).ToHashSet());
        var sweep = WithRunSettings(file, new Sweep(linker.Link(), linker.LinkTime())
        {
            Axes = axes,
            Lattice = lattice,
            LeapStep = linker.Optional(leapStep, "leap.step", Inputs.None),
            Decomposition = ReadDecomposition(file["decomposition"], lattice),
        });
        new PointChecks(sweep, draft, linker.ParameterOrder, leapStep).Run();
        return sweep;
    }

    private static Sweep WithRunSettings(Block file, Sweep sweep)
    {
        int replicas = (int?)file["replicas"]?.Integer(1, Limits.Replicas) ?? sweep.Replicas;
        var observe = file["observe"]?.Block("delta", "histories");
        return sweep with
        {
            Replicas = replicas,
            Seed = file["seed"]?.Integer(long.MinValue, long.MaxValue) ?? sweep.Seed,
            Method = file["method"]?.Choice("auto", "exact", "leap") switch
            {
                "exact" => Method.Exact,
                "leap" => Method.Leap,
                _ => Method.Auto,
            },
            CheckpointEvery = file["checkpoint"]?.Block("every")["every"]?.Duration() ?? sweep.CheckpointEvery,
            Delta = observe?["delta"] is not { } delta ? sweep.Delta
                : Formula.Number(delta) is > 0 and < 1 and var fraction ? fraction
                : throw delta.Mismatch("between 0 and 1"),
            Histories = observe?["histories"] is { } histories ? ReadReplicas(histories, replicas) : sweep.Histories,
        };
    }

    private static ImmutableArray<int> ReadReplicas(Setting setting, int replicas)
    {
        var chosen = new HashSet<int>();
        foreach (var item in setting.Items())
        {
            int replica = (int)item.Integer(0, int.MaxValue);
            chosen.Add(replica < replicas ? replica
                : throw item.Error($"there is no replica {replica}: they are numbered from 0 to {replicas - 1}."));
        }

        int[] sorted = [.. chosen];
        Array.Sort(sorted);
        return [.. sorted];
    }

    private static Lattice ReadLattice(Setting? setting)
    {
        var block = setting?.Block("size", "boundary");
        bool periodic = block?["boundary"]?.Choice("periodic", "closed") != "closed";
        if (block?["size"] is not { } size)
        {
            return Sweep.DefaultLattice with { Periodic = periodic };
        }

        var items = size.Items();
        if (items.Count is 0 or > Limits.Dimensions)
        {
            throw size.Error($"a lattice has 1 to {Limits.Dimensions} dimensions, not {items.Count}.");
        }

        double sites = 1;
        items.ForEach(item => sites *= item.Integer(1, long.MaxValue));
        return sites > Limits.Sites
            ? throw size.Error($"the lattice has {sites:N0} sites, past the limit of {Limits.Sites:N0}.")
            : new Lattice([.. items.ConvertAll(item => (int)item.Integer(1, Limits.Sites))], periodic);
    }

    private static Decomposition ReadDecomposition(Setting? setting, Lattice lattice)
    {
        var block = setting?.Block("sites-per-actor", "replicas-per-batch", "placement");
        return new Decomposition
        {
            SitesPerActor = block?["sites-per-actor"] is { } sites ? ReadSitesPerActor(sites, lattice) : null,
            ReplicasPerBatch = block?["replicas-per-batch"] is { } batch && NumberOr(batch, "auto") is { } count
                ? count
                : null,
            Placement = block?["placement"]?.Choice("replicas", "lattice") == "lattice"
                ? Placement.Lattice
                : Placement.Replicas,
        };
    }

    private static SitesPerActor ReadSitesPerActor(Setting setting, Lattice lattice)
    {
        if (!setting.IsList)
        {
            return NumberOr(setting, "auto", "all") is { } sites ? new SitesPerActor.Number(sites)
                : setting.Is("all") ? new SitesPerActor.All()
                : new SitesPerActor.Auto();
        }

        var (shape, size) = (setting.Items(), string.Join(", ", lattice.Size));
        return shape.Count == lattice.Dimensions
            ? new SitesPerActor.Shape(
                [.. shape.Zip(lattice.Size, (item, most) => (int)Math.Min(item.Integer(1, int.MaxValue), most))])
            : throw setting.Error(
                $"the block shape has {shape.Count} dimension(s), but the lattice [{size}] has {lattice.Dimensions}.");
    }

    /// <summary>A positive whole number, or null for one of the words.</summary>
    private static int? NumberOr(Setting setting, params string[] words)
    {
        if (Typography.Plain(setting.Text($"a whole number or {string.Join(" or ", words)}")) is [var first, ..]
            && char.IsLetter(first))
        {
            setting.Choice(words);
            return null;
        }

        return (int)setting.Integer(1, int.MaxValue);
    }
}
