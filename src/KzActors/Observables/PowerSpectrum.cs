using System.Numerics;
using KzActors.Lattices;

namespace KzActors.Observables;

/// <summary>|FFT φ|² / sites of one field at a time, averaged over shells.</summary>
internal sealed class PowerSpectrum(Lattice lattice)
{
    private readonly Shells _shells = Shells.Of(lattice);
    private readonly FourierTransform[] _transforms = [.. lattice.Size.Select(size => new FourierTransform(size))];
    private readonly Complex[][] _lines = [.. lattice.Size.Select(extent => new Complex[extent])];
    private readonly Complex[] _modes = new Complex[lattice.Sites];
    private readonly double[] _power = new double[lattice.Sites];

    /// <summary>NaN counts as 0.</summary>
    public double[] Of(double[] phi)
    {
        for (int site = 0; site < _modes.Length; site++)
        {
            _modes[site] = double.IsNaN(phi[site]) ? 0 : phi[site];
        }

        for (int axis = 0; axis < lattice.Dimensions; axis++)
        {
            var line = _lines[axis];
            int stride = lattice.Stride(axis);
            for (int index = 0; index < _modes.Length / line.Length; index++)
            {
                int first = index / stride * stride * line.Length + index % stride;
                for (int i = 0; i < line.Length; i++)
                {
                    line[i] = _modes[first + i * stride];
                }

                _transforms[axis].Forward(line);
                for (int i = 0; i < line.Length; i++)
                {
                    _modes[first + i * stride] = line[i];
                }
            }
        }

        for (int mode = 0; mode < _modes.Length; mode++)
        {
            var (real, imaginary) = (_modes[mode].Real, _modes[mode].Imaginary);
            _power[mode] = (real * real + imaginary * imaginary) / _modes.Length;
        }

        return _shells.Average(_power);
    }
}
