using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Dsp.Spectra;

/// <summary>
/// Unscaled Fourier transforms of a power-of-two length, with real and imaginary parts apart (Stockham, radix 4).
/// Several signals can go side by side, value n of signal b at n * batchSize + b. With a vector's width of them, every
/// pass is SIMD. One long signal is folded into that form.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class Fft
{
    // Keeps the real and imaginary parts out of the same cache sets.
    private const int Skew = 5 * Lanes.Widest;

    private readonly int _batchSize;
    private readonly float[] _cosines = [];
    private readonly float[] _sines = [];
    private readonly AlignedFloats _scratch;
    private readonly FoldedFft? _folded;

    public Fft(int length, int batchSize = 1)
    {
        if (!BitOperations.IsPow2(length) || !BitOperations.IsPow2(batchSize))
        {
            throw new ArgumentOutOfRangeException(nameof(length), length, "Powers of two are needed.");
        }

        Length = length;
        _batchSize = batchSize;
        if (batchSize == 1 && length >= FoldedFft.ShortestLength)
        {
            _folded = new FoldedFft(length);
            return;
        }

        _cosines = [.. Enumerable.Range(0, length).Select(k => (float)double.CosPi(2.0 * k / length))];
        _sines = [.. Enumerable.Range(0, length).Select(k => (float)-double.SinPi(2.0 * k / length))];
        _scratch = new AlignedFloats(2 * length * batchSize + Skew);
    }

    internal int Length { get; }

    public void Inverse(Span<float> real, Span<float> imaginary) => Forward(imaginary, real);

    public void Forward(Span<float> real, Span<float> imaginary)
    {
        int count = Length * _batchSize;
        real = real[..count];
        imaginary = imaginary[..count];
        if (_folded is not null)
        {
            _folded.Forward(real, imaginary);
            return;
        }

        Span<float> scratchReal = _scratch.Span[..count];
        Span<float> scratchImaginary = _scratch.Span[(count + Skew)..];
        Span<float> fromReal = real;
        Span<float> fromImaginary = imaginary;
        Span<float> toReal = scratchReal;
        Span<float> toImaginary = scratchImaginary;
        bool inPlace = true;
        for (int size = Length, stride = _batchSize; size > 1; size /= 4, stride *= 4)
        {
            // The last pass writes where it reads, so it can always end in the caller's arrays.
            if (size <= 4)
            {
                toReal = real;
                toImaginary = imaginary;
            }

            if (Vector512.IsHardwareAccelerated && stride >= Vector512<float>.Count)
            {
                Pass<Vector512<float>, Widest>(
                    Lanes.OfWide(fromReal),
                    Lanes.OfWide(fromImaginary),
                    Lanes.OfWide(toReal),
                    Lanes.OfWide(toImaginary),
                    size,
                    stride / Vector512<float>.Count
                );
            }
            else if (stride >= Vector<float>.Count)
            {
                Pass<Vector<float>, Wide>(
                    Lanes.Of(fromReal),
                    Lanes.Of(fromImaginary),
                    Lanes.Of(toReal),
                    Lanes.Of(toImaginary),
                    size,
                    stride / Vector<float>.Count
                );
            }
            else
            {
                Pass<float, Narrow>(fromReal, fromImaginary, toReal, toImaginary, size, stride);
            }

            inPlace = !inPlace;
            fromReal = toReal;
            fromImaginary = toImaginary;
            toReal = inPlace ? scratchReal : real;
            toImaginary = inPlace ? scratchImaginary : imaginary;
        }
    }

    private void Pass<T, TOps>(
        Span<T> fromReal,
        Span<T> fromImaginary,
        Span<T> toReal,
        Span<T> toImaginary,
        int size,
        nint stride
    )
        where T : struct
        where TOps : struct, IArithmetic<T>
    {
        Debug.Assert(Math.Min(fromReal.Length, fromImaginary.Length) >= size * stride);
        Debug.Assert(Math.Min(toReal.Length, toImaginary.Length) >= size * stride);
        ref T xr = ref MemoryMarshal.GetReference(fromReal);
        ref T xi = ref MemoryMarshal.GetReference(fromImaginary);
        ref T yr = ref MemoryMarshal.GetReference(toReal);
        ref T yi = ref MemoryMarshal.GetReference(toImaginary);
        if (size == 2)
        {
            for (nint q = 0; q < stride; q++)
            {
                (Unsafe.Add(ref yr, q), Unsafe.Add(ref yr, q + stride)) = SumAndDifference<T, TOps>(
                    Unsafe.Add(ref xr, q),
                    Unsafe.Add(ref xr, q + stride)
                );
                (Unsafe.Add(ref yi, q), Unsafe.Add(ref yi, q + stride)) = SumAndDifference<T, TOps>(
                    Unsafe.Add(ref xi, q),
                    Unsafe.Add(ref xi, q + stride)
                );
            }

            return;
        }

        nint quarter = size / 4 * stride;
        for (int p = 0, step = Length / size; p < size / 4; p++)
        {
            T c1 = TOps.Splat(_cosines[p * step]);
            T s1 = TOps.Splat(_sines[p * step]);
            T c2 = TOps.Splat(_cosines[2 * p * step]);
            T s2 = TOps.Splat(_sines[2 * p * step]);
            T c3 = TOps.Splat(_cosines[3 * p * step]);
            T s3 = TOps.Splat(_sines[3 * p * step]);
            for (nint from = p * stride, to = 4 * from, end = from + stride; from < end; from++, to++)
            {
                (T evenR, T evenStepR) = SumAndDifference<T, TOps>(
                    Unsafe.Add(ref xr, from),
                    Unsafe.Add(ref xr, from + 2 * quarter)
                );
                (T evenI, T evenStepI) = SumAndDifference<T, TOps>(
                    Unsafe.Add(ref xi, from),
                    Unsafe.Add(ref xi, from + 2 * quarter)
                );
                (T oddR, T oddStepR) = SumAndDifference<T, TOps>(
                    Unsafe.Add(ref xr, from + quarter),
                    Unsafe.Add(ref xr, from + 3 * quarter)
                );
                (T oddI, T oddStepI) = SumAndDifference<T, TOps>(
                    Unsafe.Add(ref xi, from + quarter),
                    Unsafe.Add(ref xi, from + 3 * quarter)
                );
                Unsafe.Add(ref yr, to) = TOps.Add(evenR, oddR);
                Unsafe.Add(ref yi, to) = TOps.Add(evenI, oddI);
                Twiddle<T, TOps>(
                    TOps.Add(evenStepR, oddStepI),
                    TOps.Subtract(evenStepI, oddStepR),
                    c1,
                    s1,
                    ref Unsafe.Add(ref yr, to + stride),
                    ref Unsafe.Add(ref yi, to + stride)
                );
                Twiddle<T, TOps>(
                    TOps.Subtract(evenR, oddR),
                    TOps.Subtract(evenI, oddI),
                    c2,
                    s2,
                    ref Unsafe.Add(ref yr, to + 2 * stride),
                    ref Unsafe.Add(ref yi, to + 2 * stride)
                );
                Twiddle<T, TOps>(
                    TOps.Subtract(evenStepR, oddStepI),
                    TOps.Add(evenStepI, oddStepR),
                    c3,
                    s3,
                    ref Unsafe.Add(ref yr, to + 3 * stride),
                    ref Unsafe.Add(ref yi, to + 3 * stride)
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T Sum, T Difference) SumAndDifference<T, TOps>(T a, T b)
        where TOps : struct, IArithmetic<T> => (TOps.Add(a, b), TOps.Subtract(a, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Twiddle<T, TOps>(T real, T imaginary, T cosine, T sine, ref T toReal, ref T toImaginary)
        where TOps : struct, IArithmetic<T>
    {
        toReal = TOps.Subtract(TOps.Multiply(real, cosine), TOps.Multiply(imaginary, sine));
        toImaginary = TOps.MultiplyAdd(real, sine, TOps.Multiply(imaginary, cosine));
    }

    private interface IArithmetic<T>
    {
        static abstract T Splat(float value);

        static abstract T Add(T a, T b);

        static abstract T Subtract(T a, T b);

        static abstract T Multiply(T a, T b);

        static abstract T MultiplyAdd(T a, T b, T c);
    }

    private readonly struct Narrow : IArithmetic<float>
    {
        public static float Splat(float value) => value;

        public static float Add(float a, float b) => a + b;

        public static float Subtract(float a, float b) => a - b;

        public static float Multiply(float a, float b) => a * b;

        public static float MultiplyAdd(float a, float b, float c) => float.MultiplyAddEstimate(a, b, c);
    }

    private readonly struct Wide : IArithmetic<Vector<float>>
    {
        public static Vector<float> Splat(float value) => new(value);

        public static Vector<float> Add(Vector<float> a, Vector<float> b) => a + b;

        public static Vector<float> Subtract(Vector<float> a, Vector<float> b) => a - b;

        public static Vector<float> Multiply(Vector<float> a, Vector<float> b) => a * b;

        public static Vector<float> MultiplyAdd(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MultiplyAddEstimate(a, b, c);
    }

    private readonly struct Widest : IArithmetic<Vector512<float>>
    {
        public static Vector512<float> Splat(float value) => Vector512.Create(value);

        public static Vector512<float> Add(Vector512<float> a, Vector512<float> b) => a + b;

        public static Vector512<float> Subtract(Vector512<float> a, Vector512<float> b) => a - b;

        public static Vector512<float> Multiply(Vector512<float> a, Vector512<float> b) => a * b;

        public static Vector512<float> MultiplyAdd(Vector512<float> a, Vector512<float> b, Vector512<float> c) =>
            Vector512.MultiplyAddEstimate(a, b, c);
    }
}
