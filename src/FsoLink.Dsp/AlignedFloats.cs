using System.Runtime.InteropServices;

namespace FsoLink.Dsp;

/// <summary>Floats that start on a cache line, so that no vector of them straddles two. They start as zeros.</summary>
[Experimental("FsoLinkInternal")]
public readonly struct AlignedFloats
{
    private const int LineBytes = 64;

    private readonly float[] _array;
    private readonly int _start;
    private readonly int _length;

    public AlignedFloats(int length)
    {
        _array = GC.AllocateArray<float>(length + LineBytes / sizeof(float), pinned: true);
        _length = length;
        _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_array, 0) & (LineBytes - 1)) / sizeof(float);
    }

    public Span<float> Span => _array.AsSpan(_start, _length);
}
