using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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

    /// <summary>
    /// Sixteen floats at a time, where the runtime's own vector would leave half of AVX-512 idle. On other CPUs the
    /// runtime does each operation in parts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector512<float>> OfWide(Span<float> values) =>
        MemoryMarshal.Cast<float, Vector512<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector512<float>> ReadingWide(ReadOnlySpan<float> values) =>
        MemoryMarshal.Cast<float, Vector512<float>>(values);

    /// <summary>Of values that are all numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Greatest(Vector512<float> values)
    {
        Vector256<float> eight = Vector256.MaxNative(values.GetLower(), values.GetUpper());
        Vector128<float> four = Vector128.MaxNative(eight.GetLower(), eight.GetUpper());
        Vector128<float> two = Vector128.MaxNative(four, Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1)));
        return float.MaxNative(two[0], two[1]);
    }
}
