using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Dsp.Filters;

/// <summary>
/// Sliding dot products, vectorised across the outputs. An output's value does not depend on where a call starts or
/// ends.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class Fir
{
    private interface ITapOffsets
    {
        int this[int tap] { get; }
    }

    /// <summary>destination[i] = sum over j of taps[j] source[i + j].</summary>
    public static void Correlate(ReadOnlySpan<float> source, ReadOnlySpan<float> taps, Span<float> destination)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(source.Length, destination.Length + taps.Length - 1);
        if (NineTaps.CanRun(taps.Length, destination.Length))
        {
            NineTaps.Correlate(source, taps, destination);
            return;
        }

        Run(source, taps, default(Consecutive), 0, destination);
    }

    /// <summary>destination[i] = bias + sum over j of taps[j] source[i + offsets[j]].</summary>
    public static void Correlate(
        ReadOnlySpan<float> source,
        ReadOnlySpan<float> taps,
        ReadOnlySpan<int> offsets,
        float bias,
        Span<float> destination
    )
    {
        foreach (int offset in offsets[..taps.Length])
        {
            _ = source.Slice(offset, destination.Length);
        }

        Run(source, taps, new Listed(offsets), bias, destination);
    }

    private static void Run<TOffsets>(
        ReadOnlySpan<float> source,
        ReadOnlySpan<float> taps,
        TOffsets offsets,
        float bias,
        Span<float> destination
    )
        where TOffsets : ITapOffsets, allows ref struct
    {
        Debug.Assert(
            taps.IsEmpty || offsets[taps.Length - 1] + destination.Length <= source.Length,
            "The callers check every tap."
        );
        ref float input = ref MemoryMarshal.GetReference(source);
        ref float output = ref MemoryMarshal.GetReference(destination);
        int width = Vector<float>.Count;
        int i = 0;

        // Four sums in flight hide the multiply-add latency.
        for (; Vector512.IsHardwareAccelerated && i + 4 * Lanes.Widest <= destination.Length; i += 4 * Lanes.Widest)
        {
            Vector512<float> a = Vector512.Create(bias);
            Vector512<float> b = a;
            Vector512<float> c = a;
            Vector512<float> d = a;
            for (int j = 0; j < taps.Length; j++)
            {
                Vector512<float> tap = Vector512.Create(taps[j]);
                ref float at = ref Unsafe.Add(ref input, (nuint)(uint)(i + offsets[j]));
                a = Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref at), tap, a);
                b = Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref at, Lanes.Widest), tap, b);
                c = Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref at, 2 * Lanes.Widest), tap, c);
                d = Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref at, 3 * Lanes.Widest), tap, d);
            }

            a.StoreUnsafe(ref output, (nuint)i);
            b.StoreUnsafe(ref output, (nuint)(i + Lanes.Widest));
            c.StoreUnsafe(ref output, (nuint)(i + 2 * Lanes.Widest));
            d.StoreUnsafe(ref output, (nuint)(i + 3 * Lanes.Widest));
        }

        for (; i + 4 * width <= destination.Length; i += 4 * width)
        {
            Vector<float> a = new(bias);
            Vector<float> b = a;
            Vector<float> c = a;
            Vector<float> d = a;
            for (int j = 0; j < taps.Length; j++)
            {
                Vector<float> tap = new(taps[j]);
                ref float at = ref Unsafe.Add(ref input, (nuint)(uint)(i + offsets[j]));
                a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref at), tap, a);
                b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref at, (nuint)width), tap, b);
                c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref at, (nuint)(2 * width)), tap, c);
                d = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref at, (nuint)(3 * width)), tap, d);
            }

            a.StoreUnsafe(ref output, (nuint)i);
            b.StoreUnsafe(ref output, (nuint)(i + width));
            c.StoreUnsafe(ref output, (nuint)(i + 2 * width));
            d.StoreUnsafe(ref output, (nuint)(i + 3 * width));
        }

        for (; i + width <= destination.Length; i += width)
        {
            Vector<float> sum = new(bias);
            for (int j = 0; j < taps.Length; j++)
            {
                sum = Vector.MultiplyAddEstimate(
                    Vector.LoadUnsafe(ref input, (nuint)(i + offsets[j])),
                    new Vector<float>(taps[j]),
                    sum
                );
            }

            sum.StoreUnsafe(ref output, (nuint)i);
        }

        for (; i < destination.Length; i++)
        {
            float sum = bias;
            for (int j = 0; j < taps.Length; j++)
            {
                sum = float.MultiplyAddEstimate(source[i + offsets[j]], taps[j], sum);
            }

            destination[i] = sum;
        }
    }

    private readonly struct Consecutive : ITapOffsets
    {
        public int this[int tap] => tap;
    }

    private readonly ref struct Listed(ReadOnlySpan<int> offsets) : ITapOffsets
    {
        private readonly ref int _first = ref MemoryMarshal.GetReference(offsets);

        public int this[int tap] => Unsafe.Add(ref _first, tap);
    }
}
