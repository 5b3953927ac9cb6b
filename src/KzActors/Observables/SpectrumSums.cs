using KzActors.Lattices;

namespace KzActors.Observables;

/// <summary>
/// The spectra of the frozen replicas, summed in fixed groups (replica number modulo 20). That is enough for the mean and
/// for a jackknife that leaves out one group at a time, so no field has to be kept.
/// </summary>
internal sealed class SpectrumSums
{
    private const int Groups = 20;

    private readonly int[] counts = new int[Groups];
    private readonly ExactSums?[] sums = new ExactSums?[Groups];

    public static SpectrumSums Of(Lattice lattice, IEnumerable<(int Replica, double[] Phi)> fields)
    {
        var result = new SpectrumSums();
        PowerSpectrum? spectrum = null;
        foreach (var group in fields.GroupBy(field => field.Replica % Groups))
        {
            spectrum ??= new PowerSpectrum(lattice);
            double[][] spectra = [.. group.Select(field => spectrum.Of(field.Phi))];
            var column = new double[spectra.Length];
            var total = result.sums[group.Key] = new ExactSums();
            result.counts[group.Key] = spectra.Length;
            for (int shell = 0; shell < spectra[0].Length; shell++)
            {
                for (int i = 0; i < column.Length; i++)
                {
                    column[i] = spectra[i][shell];
                }

                total.AppendSum(column);
            }
        }

        return result;
    }

    public static SpectrumSums Read(BinaryReader reader)
    {
        var result = new SpectrumSums();
        for (int group = 0; group < Groups; group++)
        {
            result.counts[group] = reader.ReadInt32();
            result.sums[group] = result.counts[group] == 0 ? null : ExactSums.Read(reader);
        }

        return result;
    }

    public void Write(BinaryWriter writer)
    {
        for (int group = 0; group < Groups; group++)
        {
            writer.Write(counts[group]);
            sums[group]?.Write(writer);
        }
    }

    public void Merge(SpectrumSums other)
    {
        for (int group = 0; group < Groups; group++)
        {
            if (other.sums[group] is { } theirs)
            {
                counts[group] += other.counts[group];
                sums[group]?.Merge(theirs);
                sums[group] ??= theirs.Copy();
            }
        }
    }

    /// <summary>The mean structure factor, and the standard error of its width. Null if no replica froze.</summary>
    public (StructureFactor Mean, double? WidthError)? Reduce(Lazy<Shells> lazyShells)
    {
        int[] groups = [.. Enumerable.Range(0, Groups).Where(group => counts[group] > 0)];
        if (groups.Length == 0)
        {
            return null;
        }

        var shells = lazyShells.Value;
        double[][] totals = [.. sums.Select(sum => sum?.Totals().ToArray() ?? [])];
        double[] all = MeanWithout(-1);
        var mean = new StructureFactor(shells.Q, [.. all], shells.Modes, GaussianFit.Of(shells, all));
        if (mean.Fit is null || groups.Length == 1)
        {
            return (mean, null);
        }

        double[] widths = [.. groups.Select(group => GaussianFit.Of(shells, MeanWithout(group))?.Width ?? double.NaN)];
        return (mean, ExactSums.EstimateOf(widths)?.Se * (groups.Length - 1));

        double[] MeanWithout(int omitted)
        {
            var values = new double[shells.Q.Length];
            double replicas = groups.Where(group => group != omitted).Sum(group => counts[group]);
            foreach (int group in groups.Where(group => group != omitted))
            {
                for (int shell = 0; shell < values.Length; shell++)
                {
                    values[shell] += totals[group][shell] / replicas;
                }
            }

            return values;
        }
    }
}
