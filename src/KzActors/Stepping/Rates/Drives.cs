using KzActors.Expressions;
using KzActors.Models;

namespace KzActors.Stepping.Rates;

/// <summary>
/// The parts of a model that depend on time alone, such as g = μt. They are bounded once for all sites.
/// </summary>
internal sealed class Drives
{
    private readonly Enclosure[] _drives;
    private readonly Enclosure[] _switches;
    private readonly Dictionary<Expr, int> _numbers;
    private readonly bool[] _neverNegative;

    public Drives(Expr[] rates, Expr[] triggers, SampleTimes times)
    {
        Expr[] drives = [.. rates.SelectMany(rate => rate.TimeOnlyParts()).Distinct()];
        _numbers = drives.Index().ToDictionary(drive => drive.Item, drive => drive.Index);
        _drives = [.. drives.Select(drive => new Enclosure(drive))];
        _neverNegative = [.. _drives.Select(drive => Range(drive, times.Start, times.End).Low >= 0)];
        _switches =
        [
            .. drives.Concat(triggers.SelectMany(trigger => trigger.TimeOnlyParts()))
                .SelectMany(part => part.Nodes().OfType<Call>())
                .Where(call => call.Operator.IsStep())
                .Distinct()
                .Select(step => new Enclosure(step)),
        ];
    }

    public int Count => _drives.Length;

    public int? NumberOf(Expr node) => _numbers.TryGetValue(node, out int number) ? number : null;

    public bool IsNeverNegative(int drive) => _neverNegative[drive];

    /// <summary>Both ends are included.</summary>
    public (double Low, double High) Range(int drive, double from, double to) => Range(_drives[drive], from, to);

    /// <summary>
    /// Every drive's lower and upper bound, in pairs, from <paramref name="start"/> until just before
    /// <paramref name="end"/>.
    /// </summary>
    public double[] Ranges(double start, double end)
    {
        var ranges = new double[2 * Count];
        for (int drive = 0; drive < Count; drive++)
        {
            (ranges[2 * drive], ranges[2 * drive + 1]) = Range(drive, start, Math.Max(start, Math.BitDecrement(end)));
        }

        return ranges;
    }

    /// <summary>
    /// False if every comparison and floor of time keeps its value between these times, both included.
    /// </summary>
    public bool MayJump(double from, double to) =>
        Array.Exists(_switches, step => Range(step, from, to) is var (low, high) && low < high) || Differ(from, to);

    /// <summary>
    /// Whether a comparison or floor differs between two times, computed exactly as kernels compute it.
    /// </summary>
    public bool Differ(double a, double b) =>
        Array.Exists(_switches, step => !Range(step, a, a).Low.Equals(Range(step, b, b).Low));

    private static (double Low, double High) Range(Enclosure part, double from, double to)
    {
        var range = part.Over(node => node is Time ? new Interval(from, to) : null);
        return (range.Low.Value, range.High.Value);
    }
}
