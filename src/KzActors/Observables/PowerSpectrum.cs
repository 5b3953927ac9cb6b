using System.Numerics;
using KzActors.Lattices;

namespace KzActors.Observables;

/// <summary>|FFT φ|² / sites of one field at a time, averaged over shells.</summary>
internal sealed class PowerSpectrum(Lattice lattice)
{
    private readonly Shells shells = Shells.Of(lattice);
    private readonly FourierTransform[] transforms = [.. lattice.Size.Select(size => new FourierTransform(size))];
    private readonly Complex[][] lines = [.. lattice.Size.Select(extent => new Complex[extent])];
    private readonly Complex[] modes = new Complex[lattice.Sites];
    private readonly double[] power = new double[lattice.Sites];

    /// <summary>NaN counts as 0.</summary>
    public double[] Of(double[] phi)
    {
        for (int site = 0; site < modes.Length; site++)
        {
            modes[site] = double.IsNaN(phi[site]) ? 0 : phi[site];
        }

        for (int axis = 0; axis < lattice.Dimensions; axis++)
        {
            var line = lines[axis];
            int stride = lattice.Stride(axis);
            for (int index = 0; index < modes.Length / line.Length; index++)
            {
                int first = index / stride * stride * line.Length + index % stride;
                for (int i = 0; i < line.Length; i++)
                {
                    line[i] = modes[first + i * stride];
                }

                transforms[axis].Forward(line);
                for (int i = 0; i < line.Length; i++)
                {
                    modes[first + i * stride] = line[i];
                }
            }
        }

        for (int mode = 0; mode < modes.Length; mode++)
        {
            var (real, imaginary) = (modes[mode].Real, modes[mode].Imaginary);
            power[mode] = (real * real + imaginary * imaginary) / modes.Length;
        }

        return shells.Average(power);
    }
}
