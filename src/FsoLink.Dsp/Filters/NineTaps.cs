using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Dsp.Filters;

/// <summary>
/// The filters that every frame of on-off keying passes through, unrolled. The outputs are exactly those of
/// <see cref="Fir"/>. These are for AVX2, and hand over to <see cref="WideNineTaps"/> where it runs.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class NineTaps
{
    internal const int Taps = 9;

    private const int Width = 8;

    // Four sums in flight hide the multiply-add latency.
    private const int Step = 4 * Width;

    public static bool CanRun(int taps, int outputs) =>
        Avx2.IsSupported
        && Fma.IsSupported
        && taps == Taps
        && outputs >= (WideNineTaps.IsSupported ? Lanes.Widest : Step);

    /// <summary>destination[i] = bias + sum over j of taps[j] source[2 i + j]. It reads one sample more.</summary>
    public static void Decimate(
        ReadOnlySpan<float> source,
        ReadOnlySpan<float> taps,
        float bias,
        Span<float> destination
    )
    {
        Debug.Assert(CanRun(taps.Length, destination.Length));
        if (WideNineTaps.IsSupported)
        {
            WideNineTaps.Decimate(source, taps, bias, destination);
            return;
        }

        ref float input = ref MemoryMarshal.GetReference(source[..(2 * destination.Length + Taps - 1)]);
        ref float output = ref MemoryMarshal.GetReference(destination);
        taps = taps[..Taps];
        for (int start = 0; start < destination.Length; start += Step)
        {
            // The last step overlaps the one before.
            nuint i = (uint)Math.Min(start, destination.Length - Step);
            ref float samples = ref Unsafe.Add(ref input, 2 * i);
            var sums = new Sums(bias);
            sums.AddEvenAndOdd(ref samples, Vector256.Create(taps[0]), Vector256.Create(taps[1]));
            sums.AddEvenAndOdd(ref Unsafe.Add(ref samples, 2), Vector256.Create(taps[2]), Vector256.Create(taps[3]));
            sums.AddEvenAndOdd(ref Unsafe.Add(ref samples, 4), Vector256.Create(taps[4]), Vector256.Create(taps[5]));
            sums.AddEvenAndOdd(ref Unsafe.Add(ref samples, 6), Vector256.Create(taps[6]), Vector256.Create(taps[7]));
            sums.AddEven(ref Unsafe.Add(ref samples, 8), Vector256.Create(taps[8]));
            sums.StoreDecimated(ref Unsafe.Add(ref output, i));
        }
    }

    /// <summary>destination[i] = sum over j of taps[j] source[i + j].</summary>
    internal static void Correlate(ReadOnlySpan<float> source, ReadOnlySpan<float> taps, Span<float> destination)
    {
        Debug.Assert(CanRun(taps.Length, destination.Length));
        if (WideNineTaps.IsSupported)
        {
            WideNineTaps.Correlate(source, taps, destination);
            return;
        }

        ref float input = ref MemoryMarshal.GetReference(source[..(destination.Length + Taps - 1)]);
        ref float output = ref MemoryMarshal.GetReference(destination);
        taps = taps[..Taps];
        for (int start = 0; start < destination.Length; start += Step)
        {
            nuint i = (uint)Math.Min(start, destination.Length - Step);
            ref float samples = ref Unsafe.Add(ref input, i);
            var sums = new Sums(0);
            sums.Add(ref samples, Vector256.Create(taps[0]));
            sums.Add(ref Unsafe.Add(ref samples, 1), Vector256.Create(taps[1]));
            sums.Add(ref Unsafe.Add(ref samples, 2), Vector256.Create(taps[2]));
            sums.Add(ref Unsafe.Add(ref samples, 3), Vector256.Create(taps[3]));
            sums.Add(ref Unsafe.Add(ref samples, 4), Vector256.Create(taps[4]));
            sums.Add(ref Unsafe.Add(ref samples, 5), Vector256.Create(taps[5]));
            sums.Add(ref Unsafe.Add(ref samples, 6), Vector256.Create(taps[6]));
            sums.Add(ref Unsafe.Add(ref samples, 7), Vector256.Create(taps[7]));
            sums.Add(ref Unsafe.Add(ref samples, 8), Vector256.Create(taps[8]));
            sums.Store(ref Unsafe.Add(ref output, i));
        }
    }

    /// <summary>One step's outputs. The callers vouch for the bounds.</summary>
    private struct Sums
    {
        private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
        private const byte Evens = 0b10_00_10_00;
        private const byte Odds = 0b11_01_11_01;

        private Vector256<float> _a;
        private Vector256<float> _b;
        private Vector256<float> _c;
        private Vector256<float> _d;

        [MethodImpl(Inline)]
        public Sums(float bias)
        {
            _a = Vector256.Create(bias);
            _b = _a;
            _c = _a;
            _d = _a;
        }

        [MethodImpl(Inline)]
        public void Add(ref float samples, Vector256<float> weight)
        {
            _a = Fma.MultiplyAdd(Vector256.LoadUnsafe(ref samples), weight, _a);
            _b = Fma.MultiplyAdd(Vector256.LoadUnsafe(ref samples, Width), weight, _b);
            _c = Fma.MultiplyAdd(Vector256.LoadUnsafe(ref samples, 2 * Width), weight, _c);
            _d = Fma.MultiplyAdd(Vector256.LoadUnsafe(ref samples, 3 * Width), weight, _d);
        }

        [MethodImpl(Inline)]
        public void AddEvenAndOdd(ref float samples, Vector256<float> even, Vector256<float> odd)
        {
            _a = WithEvenAndOdd(_a, ref samples, 0, even, odd);
            _b = WithEvenAndOdd(_b, ref samples, 2 * Width, even, odd);
            _c = WithEvenAndOdd(_c, ref samples, 4 * Width, even, odd);
            _d = WithEvenAndOdd(_d, ref samples, 6 * Width, even, odd);
        }

        [MethodImpl(Inline)]
        public void AddEven(ref float samples, Vector256<float> weight)
        {
            _a = Fma.MultiplyAdd(EvensAt(ref samples, 0), weight, _a);
            _b = Fma.MultiplyAdd(EvensAt(ref samples, 2 * Width), weight, _b);
            _c = Fma.MultiplyAdd(EvensAt(ref samples, 4 * Width), weight, _c);
            _d = Fma.MultiplyAdd(EvensAt(ref samples, 6 * Width), weight, _d);
        }

        [MethodImpl(Inline)]
        public readonly void Store(ref float output)
        {
            _a.StoreUnsafe(ref output);
            _b.StoreUnsafe(ref output, Width);
            _c.StoreUnsafe(ref output, 2 * Width);
            _d.StoreUnsafe(ref output, 3 * Width);
        }

        [MethodImpl(Inline)]
        public readonly void StoreDecimated(ref float output)
        {
            InOrder(_a).StoreUnsafe(ref output);
            InOrder(_b).StoreUnsafe(ref output, Width);
            InOrder(_c).StoreUnsafe(ref output, 2 * Width);
            InOrder(_d).StoreUnsafe(ref output, 3 * Width);
        }

        [MethodImpl(Inline)]
        private static Vector256<float> WithEvenAndOdd(
            Vector256<float> sum,
            ref float samples,
            nuint first,
            Vector256<float> evenWeight,
            Vector256<float> oddWeight
        )
        {
            Vector256<float> low = Vector256.LoadUnsafe(ref samples, first);
            Vector256<float> high = Vector256.LoadUnsafe(ref samples, first + Width);
            sum = Fma.MultiplyAdd(Avx.Shuffle(low, high, Evens), evenWeight, sum);
            return Fma.MultiplyAdd(Avx.Shuffle(low, high, Odds), oddWeight, sum);
        }

        [MethodImpl(Inline)]
        private static Vector256<float> EvensAt(ref float samples, nuint first) =>
            Avx.Shuffle(
                Vector256.LoadUnsafe(ref samples, first),
                Vector256.LoadUnsafe(ref samples, first + Width),
                Evens
            );

        // A shuffle works within each half of a vector, which leaves the middle two pairs of outputs exchanged.
        [MethodImpl(Inline)]
        private static Vector256<float> InOrder(Vector256<float> sums) =>
            Avx2.Permute4x64(sums.AsDouble(), 0b11_01_10_00).AsSingle();
    }
}
