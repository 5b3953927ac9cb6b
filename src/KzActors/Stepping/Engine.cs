using System.Runtime.CompilerServices;
using KzActors.Arithmetic;
using KzActors.Models;
using KzActors.Stepping.Blocks;
using KzActors.Stepping.Exact;
using KzActors.Stepping.Leap;
using KzActors.Stepping.Rates;

namespace KzActors.Stepping;

/// <summary>
/// A point compiled into kernels. It holds no state, so all blocks and batches of the point share it.
/// </summary>
internal sealed class Engine
{
    private static readonly ConditionalWeakTable<Point, Lazy<Engine>> Compiled = [];

    private readonly Lazy<ExactKernels> _exact;
    private readonly Lazy<LeapKernels> _leap;

    /// <param name="width">Doubles in a vector. It changes no result.</param>
    public Engine(Point point, int width)
    {
        Kinetics = new Kinetics(point);
        Rows = new Rows(Kinetics);
        Common = new CommonKernels(Kinetics, Rows, width);
        _exact = new(() => new ExactKernels(Kinetics, Rows, width));
        _leap = new(() => new LeapKernels(Kinetics, Rows, width));
    }

    public Kinetics Kinetics { get; }

    public Rows Rows { get; }

    public CommonKernels Common { get; }

    public ExactKernels Exact => _exact.Value;

    public LeapKernels Leap => _leap.Value;

    public static Engine For(Point point) =>
        Compiled.GetValue(point, key => new(() => new Engine(key, Kernel.NativeWidth))).Value;
}
