using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Dsp;

/// <summary>Views spans as vectors. Buffers padded to <see cref="Widest"/> need no scalar tail on any CPU.</summary>
[Experimental("FsoLinkInternal")]
public static class Lanes
{
    /// <summary>Floats in the widest vector that .NET offers.</summary>
    public const int Widest = 16;

    public static int Pad(int count) => (count + Widest - 1) / Widest * Widest;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<float>> Of(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector<float>> Reading(ReadOnlySpan<float> values) =>
        MemoryMarshal.Cast<float, Vector<float>>(values);
}
