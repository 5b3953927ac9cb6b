using KzActors.Models;
using KzActors.Theory;

namespace KzActors.Cli.Figures;

/// <summary>A line of a bifurcation diagram: one fixed point of the mean field, while its stability lasts.</summary>
internal sealed record Branch(bool Stable, List<BranchStep> Path)
{
    private const int Steps = 24;

    public static List<Branch> Between(Point point, Ramp ramp, double start, double end)
    {
        if (MeanField.Of(point).Value is not { } field)
        {
            return [];
        }

        double fork = Math.Clamp(Bifurcation.Of(point).Value?.GB is { } gB ? ramp.TimeAt(gB) : start, start, end);
        var root = fork > start && fork < end && field.FixedPoints(fork) is [var symmetric, ..] ? symmetric : null;
        return [.. Side(field, fork, start, root), .. Side(field, fork, end, root)];
    }

    /// <summary>Branches leave a pitchfork like a square root, so the steps away from it grow quadratically.</summary>
    private static List<Branch> Side(MeanField field, double fork, double end, FixedPoint? root)
    {
        List<Branch> branches = [];
        Dictionary<int, Branch> open = [];
        for (int step = root is null ? 0 : 1; step <= Steps && end != fork; step++)
        {
            double time = fork + (end - fork) * step * step / (Steps * Steps);
            var points = field.FixedPoints(time);
            foreach (var (index, point) in points.Index())
            {
                int side = index == 0 ? 0 : point.Phi > points[0].Phi ? 1 : -1;
                if (!open.TryGetValue(side, out var branch) || branch.Stable != point.Stable)
                {
                    branch = open[side] =
                        new Branch(point.Stable, step == 1 && root is not null ? [new(fork, root.State)] : []);
                    branches.Add(branch);
                }

                branch.Path.Add(new BranchStep(time, point.State));
            }
        }

        return branches.FindAll(branch => branch.Path.Count > 1);
    }
}

internal sealed record BranchStep(double Time, double[] State);
