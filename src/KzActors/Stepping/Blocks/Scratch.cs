using KzActors.Arithmetic;

namespace KzActors.Stepping.Blocks;

/// <summary>
/// Working memory for kernels. Nothing in it outlives a call, so the blocks on a thread take turns with one copy, which
/// stays in cache.
/// </summary>
internal sealed unsafe class Scratch
{
    /// <summary>The most cells that one scan looks at.</summary>
    public const int ScanLength = 2048;

    private const int List = Kernel.Chunk + 2 * Kernel.Overrun;

    [ThreadStatic]
    private static Scratch? _ofThread;

    private readonly AlignedArray<double> _slots;
    private readonly AlignedArray<int> _lists = new(ScanLength + 3 * List);
    private readonly int _capacity;

    private Scratch(int slots)
    {
        (_slots, _capacity) = (new(2 * slots * Kernel.ScratchStride), slots);
    }

    public double* Slots => _slots.Pointer;

    public double* Carried => Slot(_capacity);

    /// <summary>Receives what a kernel collects from one chunk.</summary>
    public int* Found => _lists.Pointer;

    /// <summary>Receives what a scan collects.</summary>
    public int* Scanned => _lists.Pointer + 2 * List;

    /// <summary>Room for another list of one chunk's cells.</summary>
    public int* Undone => _lists.Pointer + List;

    public static Scratch With(int slots) =>
        _ofThread is { } scratch && scratch._capacity >= slots ? scratch : _ofThread = new(Math.Max(slots, 16));

    public double* Slot(int slot) => Slots + slot * Kernel.ScratchStride;
}
