using System.Numerics;
using KzActors.Expressions;

namespace KzActors.Observables;

/// <summary>
/// The discrete Fourier transform of one length: Stockham's passes over its prime factors, or Bluestein's convolution
/// if one is large. MathNet's takes its sines from the C library, which would make Γ differ between machines.
/// </summary>
internal sealed class FourierTransform
{
    private const int LargestRadix = 61;

    private readonly int _length;
    private readonly List<int> _radices = [];
    private readonly Complex[] _roots;
    private readonly Complex[] _scratch;
    private readonly FourierTransform? _padded;
    private readonly Complex[] _chirpSpectrum = [];

    public FourierTransform(int length)
    {
        _length = length;
        int rest = length;
        for (int radix = 2; radix <= LargestRadix; radix++)
        {
            for (; rest % radix == 0; rest /= radix)
            {
                _radices.Add(radix);
            }
        }

        // Sines are slow, so each of the 2·length-th roots of 1 is the product of two from short tables.
        int side = (int)Math.Sqrt(2.0 * length) + 1;
        Complex[] coarse = new Complex[side], fine = new Complex[side];
        for (int k = 0; k < side; k++)
        {
            (coarse[k], fine[k]) = (Turn(-Math.PI * k * side / length), Turn(-Math.PI * k / length));
        }

        _roots = new Complex[length];
        for (long k = 0; k < length; k++)
        {
            var (many, few) = Math.DivRem((int)(rest == 1 ? 2 * k : k * k % (2L * length)), side);
            _roots[k] = coarse[many] * fine[few];
        }

        _scratch = new Complex[rest == 1 ? length : BitOperations.RoundUpToPowerOf2(2 * (uint)length - 1)];
        if (rest > 1)
        {
            _padded = new FourierTransform(_scratch.Length);
            _chirpSpectrum = new Complex[_scratch.Length];
            for (int k = 0; k < length; k++)
            {
                int mirrored = (_scratch.Length - k) % _scratch.Length;
                _chirpSpectrum[k] = _chirpSpectrum[mirrored] = Complex.Conjugate(_roots[k]);
            }

            _padded.Forward(_chirpSpectrum);
        }
    }

    /// <summary>In place, and unscaled.</summary>
    public void Forward(Complex[] values)
    {
        if (_padded is not null)
        {
            Convolve(values, _padded);
            return;
        }

        var (from, to, done) = (values, _scratch, 1);
        foreach (int radix in _radices)
        {
            Pass(from, to, radix, done);
            (from, to, done) = (to, from, done * radix);
        }

        Array.Copy(from, values, _length);
    }

    private static Complex Turn(double angle) => new(PortableMath.Cos(angle), PortableMath.Sin(angle));

    private void Pass(Complex[] from, Complex[] to, int radix, int done)
    {
        int part = _length / radix;
        for (int first = 0; first < part; first += done)
        {
            for (int k = 0; k < radix; k++)
            {
                var twiddle = _roots[first * k];
                for (int i = first, target = first * radix + k * done; i < first + done; i++, target++)
                {
                    var sum = from[i];
                    for (int term = 1, turn = 0; term < radix; term++)
                    {
                        turn += turn + k < radix ? k : k - radix;
                        sum += from[i + term * part] * _roots[turn * part];
                    }

                    to[target] = sum * twiddle;
                }
            }
        }
    }

    private void Convolve(Complex[] values, FourierTransform transform)
    {
        Array.Clear(_scratch);
        for (int k = 0; k < _length; k++)
        {
            _scratch[k] = values[k] * _roots[k];
        }

        transform.Forward(_scratch);
        for (int k = 0; k < _scratch.Length; k++)
        {
            _scratch[k] = Complex.Conjugate(_scratch[k] * _chirpSpectrum[k]);
        }

        // The forward transform between two conjugations is the inverse.
        transform.Forward(_scratch);
        for (int k = 0; k < _length; k++)
        {
            values[k] = Complex.Conjugate(_scratch[k]) * _roots[k] / _scratch.Length;
        }
    }
}
