using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KzActors.Arithmetic;

/// <summary>A zeroed array that starts on a cache line and never moves, as compiled kernels need.</summary>
internal sealed unsafe class AlignedArray<T>
    where T : unmanaged
{
    private const int Line = 64;

    private readonly T[] _memory;
    private readonly int _start;

    public AlignedArray(int length)
    {
        _memory = GC.AllocateArray<T>(length + Line / sizeof(T) + 1, pinned: true);
        var address = (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_memory));
        _start = (int)(-(nint)address & (Line - 1)) / sizeof(T);
        Pointer = address + _start;
        Length = length;
    }

    /// <summary>Valid while this object is reachable.</summary>
    public T* Pointer { get; }

    public int Length { get; }

    public Span<T> Span => _memory.AsSpan(_start, Length);
}
