using System.Runtime.CompilerServices;

namespace FsoLink.Coding;

/// <summary>
/// Garbage-collected memory at a fixed address, aligned to a cache line. The pointer is valid while this object is
/// reachable.
/// </summary>
internal sealed unsafe class PinnedBuffer<T>(int length)
    where T : unmanaged
{
    private const int Alignment = 64;

    private readonly T[] _array = GC.AllocateArray<T>(length + Alignment, pinned: true);

    public T* Start => (T*)(((nint)Unsafe.AsPointer(ref _array[0]) + Alignment - 1) & -Alignment);
}
