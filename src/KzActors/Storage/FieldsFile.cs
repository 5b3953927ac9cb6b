using KzActors.Expressions;
using KzActors.Models;
using KzActors.Observables;
using PureHDF;

namespace KzActors.Storage;

/// <summary>fields.h5: a group for each point, with its freeze-out fields, structure factor and histories.</summary>
internal static class FieldsFile
{
    private const int Version = 1;

    public static void Write(Stream stream, SweepResults results)
    {
        var sweep = results.Sweep;
        var points = new H5Group();
        for (int index = 0; index < sweep.PointCount; index++)
        {
            points[$"{index}"] = PointGroup(sweep.PointAt(index), results);
        }

        var file = new H5File
        {
            ["points"] = points,
            Attributes =
            {
                ["version"] = Version,
                ["model"] = sweep.Model.Name,
                ["seed"] = sweep.Seed,
                ["replicas"] = sweep.Replicas,
                ["delta"] = sweep.Delta,
                ["lattice"] = sweep.Lattice.Size.ToArray(),
                ["boundary"] = sweep.Lattice.Periodic ? "periodic" : "closed",
            },
        };
        file.Write(stream);
    }

    private static H5Group PointGroup(Point point, SweepResults results)
    {
        var group = new H5Group();
        foreach (var parameter in point.Model.Parameters)
        {
            group.Attributes[parameter.Name] = ((Constant)parameter.Value).Value;
        }

        if (results.Fields(point.Index) is [var first, ..] fields)
        {
            group["freeze_out"] = new H5Group
            {
                ["replica"] = fields.Select(field => field.Replica).ToArray(),
                ["t"] = fields.Select(field => field.Time).ToArray(),
                ["phi"] = Stack("replica", [.. fields.Select(field => field.Phi)], first.Extents),
            };
        }

        if (results.StructureFactor(point.Index) is { } structure)
        {
            var measured = new H5Group
            {
                ["q"] = structure.Q.ToArray(),
                ["modes"] = structure.Modes.ToArray(),
                ["S"] = Stack("q", [.. structure.S.Select(s => new[] { s })], []),
            };
            if (results.Theory(point.Index) is [_, { StructureFactor: { } predicted }])
            {
                measured["S_theory"] = Stack("q", [.. predicted.S.Select(s => new[] { s })], []);
            }

            group["structure_factor"] = measured;
        }

        var histories = new H5Group();
        foreach (var history in results.Histories(point.Index))
        {
            histories[$"{history.Replica}"] = HistoryGroup(history, point.Model);
        }

        group["histories"] = histories;
        return group;
    }

    private static H5Group HistoryGroup(History history, Model model)
    {
        var frames = history.Frames;
        var counts = new H5Group();
        for (int species = 0; species < model.Species.Length; species++)
        {
            counts[LinkName(model.Species[species].Name)] = Stack("t", [.. frames.Select(frame => frame.Counts[species])], history.Extents);
        }

        var group = new H5Group { ["t"] = frames.Select(frame => frame.Time).ToArray(), ["species"] = counts };
        if (model.OrderParameter is not null)
        {
            group["phi"] = Stack("t", [.. frames.Select(frame => frame.Phi!)], history.Extents);
        }

        return group;
    }

    /// <summary>In HDF5 a slash separates groups, and a lone dot is the group itself.</summary>
    private static string LinkName(string name) => name == "." ? "%2E" : name.Replace("%", "%25").Replace("/", "%2F");

    /// <summary>Fields one after another along a first axis. As in C and NumPy the last axis varies fastest, so it is x.</summary>
    private static H5Dataset Stack(string firstAxis, double[][] fields, ImmutableArray<int> extents)
    {
        var values = new double[fields.Length * fields[0].Length];
        for (int i = 0; i < fields.Length; i++)
        {
            fields[i].CopyTo(values, i * fields[0].Length);
        }

        var (shape, axes) = (new ulong[1 + extents.Length], firstAxis);
        shape[0] = (ulong)fields.Length;
        for (int axis = extents.Length - 1; axis >= 0; axis--)
        {
            shape[extents.Length - axis] = (ulong)extents[axis];
            axes += $" {"xyz"[axis]}";
        }

        return new H5Dataset(values, fileDims: shape) { Attributes = { ["axes"] = axes } };
    }
}
