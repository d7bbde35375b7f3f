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
    private readonly Twiddles[] _twiddles = [];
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

        _twiddles = [.. Enumerable.Range(0, length / 4).Select(k => new Twiddles(k, length))];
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

        // The first butterflies of a pass, which are all of the last one's, turn by nothing.
        nint quarter = size / 4 * stride;
        int step = Length / size;
        Butterflies<T, TOps>(ref xr, ref xi, quarter, ref yr, ref yi, stride, in _twiddles[0], turns: false);
        for (int k = step; k < _twiddles.Length; k += step)
        {
            xr = ref Unsafe.Add(ref xr, stride);
            xi = ref Unsafe.Add(ref xi, stride);
            yr = ref Unsafe.Add(ref yr, 4 * stride);
            yi = ref Unsafe.Add(ref yi, 4 * stride);
            Butterflies<T, TOps>(ref xr, ref xi, quarter, ref yr, ref yi, stride, in _twiddles[k], turns: true);
        }
    }

    // So many as the stride, side by side. Each takes four values a quarter apart, and gives four a stride apart.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterflies<T, TOps>(
        ref T xr,
        ref T xi,
        nint quarter,
        ref T yr,
        ref T yi,
        nint stride,
        in Twiddles twiddles,
        bool turns
    )
        where TOps : struct, IArithmetic<T>
    {
        nint inStep = quarter * Unsafe.SizeOf<T>();
        nint outStep = stride * Unsafe.SizeOf<T>();
        for (nint at = 0; at < outStep; at += Unsafe.SizeOf<T>())
        {
            (T evenR, T evenStepR) = SumAndDifference<T, TOps>(At(ref xr, at), At(ref xr, at + 2 * inStep));
            (T evenI, T evenStepI) = SumAndDifference<T, TOps>(At(ref xi, at), At(ref xi, at + 2 * inStep));
            (T oddR, T oddStepR) = SumAndDifference<T, TOps>(At(ref xr, at + inStep), At(ref xr, at + 3 * inStep));
            (T oddI, T oddStepI) = SumAndDifference<T, TOps>(At(ref xi, at + inStep), At(ref xi, at + 3 * inStep));
            At(ref yr, at) = TOps.Add(evenR, oddR);
            At(ref yi, at) = TOps.Add(evenI, oddI);
            Twiddle<T, TOps>(
                TOps.Add(evenStepR, oddStepI),
                TOps.Subtract(evenStepI, oddStepR),
                in twiddles.Once,
                turns,
                ref At(ref yr, at + outStep),
                ref At(ref yi, at + outStep)
            );
            Twiddle<T, TOps>(
                TOps.Subtract(evenR, oddR),
                TOps.Subtract(evenI, oddI),
                in twiddles.Twice,
                turns,
                ref At(ref yr, at + 2 * outStep),
                ref At(ref yi, at + 2 * outStep)
            );
            Twiddle<T, TOps>(
                TOps.Subtract(evenStepR, oddStepI),
                TOps.Add(evenStepI, oddStepR),
                in twiddles.Thrice,
                turns,
                ref At(ref yr, at + 3 * outStep),
                ref At(ref yi, at + 3 * outStep)
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At<T>(ref T start, nint bytes) => ref Unsafe.AddByteOffset(ref start, bytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T Sum, T Difference) SumAndDifference<T, TOps>(T a, T b)
        where TOps : struct, IArithmetic<T> => (TOps.Add(a, b), TOps.Subtract(a, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Twiddle<T, TOps>(T real, T imaginary, in Turn turn, bool turns, ref T toReal, ref T toImaginary)
        where TOps : struct, IArithmetic<T>
    {
        if (!turns)
        {
            toReal = real;
            toImaginary = imaginary;
            return;
        }

        T cosine = TOps.Splat(turn.Cosine);
        T sine = TOps.Splat(turn.Sine);
        toReal = TOps.Subtract(TOps.Multiply(real, cosine), TOps.Multiply(imaginary, sine));
        toImaginary = TOps.MultiplyAdd(real, sine, TOps.Multiply(imaginary, cosine));
    }

    // exp(-2 pi i k / length).
    private readonly struct Turn(int k, int length)
    {
        public readonly float Cosine = (float)double.CosPi(2.0 * k / length);
        public readonly float Sine = (float)-double.SinPi(2.0 * k / length);
    }

    private readonly struct Twiddles(int k, int length)
    {
        public readonly Turn Once = new(k, length);
        public readonly Turn Twice = new(2 * k, length);
        public readonly Turn Thrice = new(3 * k, length);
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
