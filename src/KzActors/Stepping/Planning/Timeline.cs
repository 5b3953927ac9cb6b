using KzActors.Expressions;
using KzActors.Models;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping.Planning;

/// <summary>
/// Cuts a point's time into slices and groups them into epochs, from the sweep alone. A slice ends at every sample and
/// every jump of a function of time, and is short enough for each drive to be nearly straight, so no pulse can hide
/// inside one.
/// </summary>
internal sealed class Timeline
{
    private const int MostSlicesPerEpoch = 8;

    /// <summary>Large lattices have shorter epochs, because an epoch's samples are held until it ends.</summary>
    private const int MostSitesSampled = 1 << 18;

    private const int Probes = 64;

    // A formula that intervals cannot resolve must not stall the run. Exact simulation stays exact without the cuts.
    private const int MostCutsAtOnce = 1 << 14;
    private const int MostProbesForAJump = 1 << 14;
    private const int MostHalvings = 44;

    /// <summary>
    /// How far a drive may bend away from a straight line, relative to its size. For leaps that is a matter of
    /// accuracy, and for exact simulation only of how many candidates are rejected.
    /// </summary>
    private readonly double _bend;
    private readonly double _longest;
    private readonly Drives _drives;
    private readonly SampleTimes _times;
    private readonly (double Swing, double Small)[] _scales;
    private (int Sample, List<(double End, bool Jumps)> Cuts) _interval = (-1, []);

    public Timeline(Kinetics kinetics)
    {
        (_drives, _times) = (kinetics.Drives, kinetics.Point.Times);
        _bend = kinetics.Point.Sweep.Method == Method.Exact ? 0.1 : 0.005;
        _longest = Sharpness.LongestSlice(kinetics);
        _scales = [.. Enumerable.Range(0, _drives.Count).Select(ScaleOf)];
        SlicesPerEpoch = SlicesFor(kinetics.Lattice.Sites);
    }

    public int SlicesPerEpoch { get; }

    /// <summary>Takes no time: it fires the events that are due at the start, and takes the first sample.</summary>
    public Epoch First => Of([(_times.Start, _times.Start, 0)]);

    public static int SlicesFor(int sites) => Math.Clamp(MostSitesSampled / sites, 1, MostSlicesPerEpoch);

    public Epoch Of(IReadOnlyList<(double Start, double End, int Sample)> slices) => new(
        [.. slices.Select(slice => new Slice(WindowOf(slice.Start, slice.End), slice.Sample))],
        WindowOf(slices[0].Start, slices[^1].End));

    /// <summary>Null at the end of time.</summary>
    public Epoch? After(Epoch epoch)
    {
        List<(double Start, double End, int Sample)> slices = [];
        for (double start = epoch.Window.End;
            start < _times.End && slices.Count < SlicesPerEpoch;
            start = slices[^1].End)
        {
            var (end, jumps, sample) = CutAfter(start);
            if (slices.Count > 0 && !IsAlike(slices[0].Start, slices[0].End, start, end))
            {
                break;
            }

            slices.Add((start, end, sample));
            if (jumps)
            {
                break;
            }
        }

        return slices.Count == 0 ? null : Of(slices);
    }

    /// <summary>Halves the doubles between two times, so that a search ends within 64 steps even around zero.</summary>
    private static double Between(double a, double b)
    {
        static long Ordered(long bits) => bits < 0 ? long.MinValue - bits : bits;
        var sum = Ordered(BitConverter.DoubleToInt64Bits(a)) + (Int128)Ordered(BitConverter.DoubleToInt64Bits(b));
        long middle = (long)(sum >> 1);
        return BitConverter.Int64BitsToDouble(Ordered(middle));
    }

    private Window WindowOf(double start, double end) => new(start, end, _drives.Ranges(start, end));

    /// <summary>One plan serves a whole epoch, so its slices must be of a kind.</summary>
    private bool IsAlike(double first, double firstEnd, double start, double end) =>
        (end - start) / (firstEnd - first) is > 0.2 and < 5 && _scales.Index().All(drive =>
            _drives.Range(drive.Index, first, Math.BitDecrement(end)) is var (low, high)
            && high - low <= drive.Item.Swing / 4);

    private (double End, bool Jumps, int Sample) CutAfter(double time)
    {
        int sample = Math.Clamp((int)((time - _times.Start) / _times.Interval) - 1, 1, _times.Count - 1);
        while (_times[sample] <= time)
        {
            sample++;
        }

        if (_interval.Sample != sample)
        {
            _interval = (sample, Cuts(_times[sample - 1], _times[sample]));
        }

        var cuts = _interval.Cuts;
        int found = cuts.BinarySearch((time, true));
        int next = found < 0 ? ~found : found + 1;
        return (cuts[next].End, cuts[next].Jumps, next == cuts.Count - 1 ? sample : Slice.NoSample);
    }

    private List<(double End, bool Jumps)> Cuts(double start, double end)
    {
        List<(double End, bool Jumps)> cuts = [];
        while (start < end)
        {
            int probes = MostProbesForAJump;
            double? jump = FirstJump(start, end, ref probes);
            cuts.AddRange(Straighten(start, jump ?? end).Order().Select(cut => (cut, false)));
            cuts.Add((start = jump ?? end, jump is not null));
        }

        return cuts;
    }

    /// <summary>The first time after <paramref name="from"/> at which a comparison or floor has a new value.</summary>
    private double? FirstJump(double from, double to, ref int probes)
    {
        if (probes-- <= 0 || !_drives.MayJump(from, to))
        {
            return null;
        }

        double middle = Between(from, to);
        return middle <= from ? _drives.Differ(from, to) ? to : null
            : FirstJump(from, middle, ref probes) ?? FirstJump(middle, to, ref probes);
    }

    private List<double> Straighten(double start, double end)
    {
        List<double> cuts = [];
        List<(double Start, double End)> open = [(start, end)];
        for (int level = 0; level < MostHalvings && open.Count is > 0 and <= MostCutsAtOnce; level++)
        {
            var halved = open.Select(piece => (piece.Start, Middle: 0.5 * (piece.Start + piece.End), piece.End))
                .Where(piece => piece.Start < piece.Middle && piece.Middle < piece.End)
                .Where(piece => !IsStraight(piece.Start, piece.End))
                .ToList();
            cuts.AddRange(halved.Select(piece => piece.Middle));
            open = [.. halved.SelectMany(piece => new[] { (piece.Start, piece.Middle), (piece.Middle, piece.End) })];
        }

        return cuts;
    }

    private bool IsStraight(double start, double end)
    {
        if (end - start > _longest)
        {
            return false;
        }

        end = Math.BitDecrement(end);
        for (int drive = 0; drive < _scales.Length; drive++)
        {
            double At(double time) => _drives.Range(drive, time, time).Low;
            var (first, middle, last) = (At(start), At(0.5 * (start + end)), At(end));
            var (low, high) = _drives.Range(drive, start, end);
            double allowed = _bend * Math.Max(Math.Max(Math.Abs(first), Math.Abs(last)), _scales[drive].Small);

            // Intervals overstate a slope a few times over. Anything more is something that the three values missed.
            if (double.IsNaN(first) != double.IsNaN(last)
                || high - low > 4 * Math.Abs(last - first) + allowed
                || Math.Abs(middle - 0.5 * (first + last)) > allowed
                || Math.Abs(last - first) > Math.Max(_scales[drive].Swing / 8, allowed))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>How far a drive moves in the whole run, and a size below which its shape no longer matters.</summary>
    private (double Swing, double Small) ScaleOf(int drive)
    {
        double At(int probe) => _times.Start + (_times.End - _times.Start) * probe / Probes;
        double[] ends =
        [
            .. Enumerable.Range(0, Probes).Select(probe => _drives.Range(drive, At(probe), At(probe + 1)))
                .SelectMany(range => new[] { range.Low, range.High })
                .Where(value => Math.Abs(value) < Interval.Unbounded)
                .DefaultIfEmpty(),
        ];
        double[] sizes = [.. ends.Select(Math.Abs).Order()];
        return (ends.Max() - ends.Min(), Math.Max(sizes[sizes.Length / 10], 1e-9 * sizes[^1]));
    }
}
