using KzActors.Lattices;

namespace KzActors.Observables;

/// <summary>
/// The spectra of the frozen replicas, summed in fixed groups (replica number modulo 20). That is enough for the mean
/// and for a jackknife that leaves out one group at a time, so no field has to be kept.
/// </summary>
internal sealed class SpectrumSums
{
    private const int Groups = 20;

    private readonly int[] _counts = new int[Groups];
    private readonly ExactSums?[] _sums = new ExactSums?[Groups];

    /// <param name="fields">φ at freeze-out of consecutive replicas, and null for those that did not freeze.</param>
    public static SpectrumSums Of(Lattice lattice, int firstReplica, double[]?[] fields)
    {
        var result = new SpectrumSums();
        PowerSpectrum? spectrum = null;
        for (int first = 0; first < Groups; first++)
        {
            List<double[]> spectra = [];
            for (int lane = first; lane < fields.Length; lane += Groups)
            {
                if (fields[lane] is { } field)
                {
                    spectra.Add((spectrum ??= new PowerSpectrum(lattice)).Of(field));
                }
            }

            int group = (firstReplica + first) % Groups;
            (result._counts[group], result._sums[group]) = (spectra.Count, spectra.Count == 0 ? null : Sum(spectra));
        }

        return result;
    }

    public static SpectrumSums Read(BinaryReader reader)
    {
        var result = new SpectrumSums();
        for (int group = 0; group < Groups; group++)
        {
            result._counts[group] = reader.ReadInt32();
            result._sums[group] = result._counts[group] == 0 ? null : ExactSums.Read(reader);
        }

        return result;
    }

    public void Write(BinaryWriter writer)
    {
        for (int group = 0; group < Groups; group++)
        {
            writer.Write(_counts[group]);
            _sums[group]?.Write(writer);
        }
    }

    public void Merge(SpectrumSums other)
    {
        for (int group = 0; group < Groups; group++)
        {
            if (other._sums[group] is { } theirs)
            {
                _counts[group] += other._counts[group];
                _sums[group]?.Merge(theirs);
                _sums[group] ??= theirs.Copy();
            }
        }
    }

    /// <summary>The mean structure factor. Null if no replica froze.</summary>
    public StructureFactor? Mean(Lattice lattice)
    {
        int replicas = _counts.Sum();
        if (replicas == 0)
        {
            return null;
        }

        var shells = Shells.Of(lattice);
        double[]?[] totals = Array.ConvertAll(_sums, sum => sum?.Totals());
        double[] all = MeanWithout(null);
        var mean = new StructureFactor(shells.Q, [.. all], shells.Modes, GaussianFit.Of(shells, all));
        if (mean.Fit is not { } fit || _counts.Contains(replicas))
        {
            return mean;
        }

        List<double> widths = [];
        for (int group = 0; group < Groups; group++)
        {
            if (_counts[group] > 0)
            {
                widths.Add(GaussianFit.Near(fit.Width, shells, MeanWithout(group))?.Width ?? double.NaN);
            }
        }

        return mean with { WidthError = ExactSums.EstimateOf([.. widths])?.Se * (widths.Count - 1) };

        double[] MeanWithout(int? omitted)
        {
            var values = new double[shells.Q.Length];
            double share = 1.0 / (replicas - (omitted is null ? 0 : _counts[omitted.Value]));
            for (int group = 0; group < Groups; group++)
            {
                double[] total = group == omitted ? [] : totals[group] ?? [];
                for (int shell = 0; shell < total.Length; shell++)
                {
                    values[shell] += share * total[shell];
                }
            }

            return values;
        }
    }

    private static ExactSums Sum(List<double[]> spectra)
    {
        var (total, column) = (new ExactSums(), new double[spectra.Count]);
        for (int shell = 0; shell < spectra[0].Length; shell++)
        {
            for (int i = 0; i < column.Length; i++)
            {
                column[i] = spectra[i][shell];
            }

            total.AppendSum(column);
        }

        return total;
    }
}
