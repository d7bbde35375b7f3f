using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Dsp.Filters;

/// <summary>
/// <see cref="NineTaps"/> with AVX-512. Each sample is loaded once, and is moved to each tap in registers.
/// </summary>
internal static class WideNineTaps
{
    private const int Taps = NineTaps.Taps;
    private const int Width = Lanes.Widest;

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512F.IsSupported;

    public static void Decimate(
        ReadOnlySpan<float> source,
        ReadOnlySpan<float> taps,
        float bias,
        Span<float> destination
    )
    {
        Debug.Assert(taps.Length == Taps && destination.Length >= Width);
        ref float input = ref MemoryMarshal.GetReference(source[..(2 * destination.Length + Taps - 1)]);
        ref float output = ref MemoryMarshal.GetReference(destination);
        var weights = new Weights(taps);
        Vector512<int> evens = Vector512<int>.Indices * 2;
        Vector512<int> odds = evens + Vector512<int>.One;
        for (int start = 0; start < destination.Length; start += Width)
        {
            // The last vector overlaps the one before.
            nuint i = (uint)Math.Min(start, destination.Length - Width);
            Vector512<float> low = Vector512.LoadUnsafe(ref input, 2 * i);
            Vector512<float> high = Vector512.LoadUnsafe(ref input, 2 * i + Width);
            Vector512<float> after = Vector256.LoadUnsafe(ref input, 2 * i + 2 * Width).ToVector512Unsafe();
            Vector512<float> even = Avx512F.PermuteVar16x32x2(low, evens, high);
            Vector512<float> odd = Avx512F.PermuteVar16x32x2(low, odds, high);
            Vector512<float> evenAfter = Avx512F.PermuteVar16x32(after, evens);
            Vector512<float> oddAfter = Avx512F.PermuteVar16x32(after, odds);
            Vector512<float> sum = Avx512F.FusedMultiplyAdd(even, weights.W0, Vector512.Create(bias));
            sum = Avx512F.FusedMultiplyAdd(odd, weights.W1, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(even, evenAfter, 1), weights.W2, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(odd, oddAfter, 1), weights.W3, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(even, evenAfter, 2), weights.W4, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(odd, oddAfter, 2), weights.W5, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(even, evenAfter, 3), weights.W6, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(odd, oddAfter, 3), weights.W7, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(even, evenAfter, 4), weights.W8, sum);
            sum.StoreUnsafe(ref output, i);
        }
    }

    public static void Correlate(ReadOnlySpan<float> source, ReadOnlySpan<float> taps, Span<float> destination)
    {
        Debug.Assert(taps.Length == Taps && destination.Length >= Width);
        ref float input = ref MemoryMarshal.GetReference(source[..(destination.Length + Taps - 1)]);
        ref float output = ref MemoryMarshal.GetReference(destination);
        var weights = new Weights(taps);
        for (int start = 0; start < destination.Length; start += Width)
        {
            nuint i = (uint)Math.Min(start, destination.Length - Width);
            Vector512<float> samples = Vector512.LoadUnsafe(ref input, i);
            Vector512<float> after = Vector256.LoadUnsafe(ref input, i + Width).ToVector512Unsafe();
            Vector512<float> sum = Avx512F.FusedMultiplyAdd(samples, weights.W0, default);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 1), weights.W1, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 2), weights.W2, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 3), weights.W3, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 4), weights.W4, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 5), weights.W5, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 6), weights.W6, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 7), weights.W7, sum);
            sum = Avx512F.FusedMultiplyAdd(Later(samples, after, 8), weights.W8, sum);
            sum.StoreUnsafe(ref output, i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Later(
        Vector512<float> values,
        Vector512<float> after,
        [ConstantExpected] byte places
    ) => Avx512F.AlignRight32(after.AsInt32(), values.AsInt32(), places).AsSingle();

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Weights(ReadOnlySpan<float> taps)
    {
        public Vector512<float> W0 { get; } = Vector512.Create(taps[0]);

        public Vector512<float> W1 { get; } = Vector512.Create(taps[1]);

        public Vector512<float> W2 { get; } = Vector512.Create(taps[2]);

        public Vector512<float> W3 { get; } = Vector512.Create(taps[3]);

        public Vector512<float> W4 { get; } = Vector512.Create(taps[4]);

        public Vector512<float> W5 { get; } = Vector512.Create(taps[5]);

        public Vector512<float> W6 { get; } = Vector512.Create(taps[6]);

        public Vector512<float> W7 { get; } = Vector512.Create(taps[7]);

        public Vector512<float> W8 { get; } = Vector512.Create(taps[8]);
    }
}
