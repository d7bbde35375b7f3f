using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FsoLink.Coding.Bytes;

namespace FsoLink.Coding.Polar;

/// <summary>Turns codewords of floats, one after another, into bytes with a codeword in each lane.</summary>
internal static unsafe class BatchedLlrs
{
    private const int Square = ByteSquares.Side;
    private const sbyte Largest = BatchedNodes.Largest;

    // Min-sum ignores scale, so each codeword has its own: fine enough for the channel's LLRs, and coarse enough for
    // their sums.
    // Sums then saturate at an LLR of 16 to 32, unless the channel is so weak that its mean LLR would have too few
    // steps.
    private const float MeanSteps = 16;
    private const float FewestMeanSteps = 2.5f;
    private const float FewestStepsPerUnit = 4;
    private const float MostStepsPerUnit = 8;

    private static int WordsPerVector => Vector<ulong>.Count;

    /// <summary>The scale is from a sample of the LLRs, summed in the same order on every CPU.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float StepsPerUnit(ReadOnlySpan<float> llrs)
    {
        const int Places = 8;
        Debug.Assert(llrs.Length >= 8 * Places);
        ref float first = ref MemoryMarshal.GetReference(llrs);
        Vector128<float> sum = default;
        for (nuint place = 0, spacing = (nuint)llrs.Length / Places; place < Places; place++)
        {
            sum +=
                Vector128.Abs(Vector128.LoadUnsafe(ref first, place * spacing))
                + Vector128.Abs(Vector128.LoadUnsafe(ref first, place * spacing + 4));
        }

        float mean = float.MaxNative((sum[0] + sum[1] + (sum[2] + sum[3])) / (8 * Places), 1e-6f);
        float steps = float.ClampNative(MeanSteps / mean, FewestStepsPerUnit, MostStepsPerUnit);
        return float.MaxNative(steps, FewestMeanSteps / mean);
    }

    public static void Load(ReadOnlySpan<float> llrs, int length, Vector<sbyte>* lanes)
    {
        Debug.Assert(length % Square == 0 && llrs.Length % length == 0);
        Debug.Assert(
            llrs.Length / length >= 1 && llrs.Length / length <= Vector<sbyte>.Count,
            "A codeword for each lane, at most."
        );
        fixed (float* start = llrs)
        {
            if (WideBatchedNodes.IsSupported)
            {
                WideBatchedLlrs.Load(start, length, llrs.Length / length, (Vector512<sbyte>*)lanes);
                return;
            }

            for (int row = 0; row < Math.Min(Square, llrs.Length / length); row++)
            {
                LoadRow(row, start, length, llrs.Length / length, lanes);
            }
        }

        ByteSquares.Transpose((Vector<ulong>*)lanes, length);
    }

    // A vector's floats from two codewords, if it is wider than a row of a square.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Gather(float* first, float* second) =>
        Vector<float>.Count > Square
            ? Vector512.Create(Vector256.Load(first), Vector256.Load(second)).AsVector()
            : Vector.Load(first);

    // Each word of a vector takes eight positions of one codeword: a row of a square of bytes, which is then turned
    // over.
    private static void LoadRow(int row, float* llrs, int length, int codewords, Vector<sbyte>* lanes)
    {
        float** sources = stackalloc float*[8];
        float* scales = stackalloc float[WordsPerVector * Square];
        for (int word = 0; word < WordsPerVector; word++)
        {
            sources[word] = llrs + Math.Min(word * Square + row, codewords - 1) * length;
            new Span<float>(scales + word * Square, Square).Fill(
                StepsPerUnit(new ReadOnlySpan<float>(sources[word], length))
            );
        }

        int width = Vector<float>.Count;
        float* a = sources[0];
        float* b = sources[width / Square] + width % Square;
        float* c = sources[2 * width / Square];
        float* d = sources[3 * width / Square] + 3 * width % Square;
        Vector<float> scaleA = Vector.Load(scales);
        Vector<float> scaleB = Vector.Load(scales + width);
        Vector<float> scaleC = Vector.Load(scales + 2 * width);
        Vector<float> scaleD = Vector.Load(scales + 3 * width);
        Vector<float> top = new(Largest);
        Vector<sbyte>* rows = lanes + row;
        for (nint i = 0, end = length; i < end; i += Square)
        {
            rows[i] = ByteLlrs.Pack(
                Gather(a + i, sources[1] + i) * scaleA,
                Gather(b + i, sources[3] + i) * scaleB,
                Gather(c + i, sources[5] + i) * scaleC,
                Gather(d + i, sources[7] + i) * scaleD,
                top,
                new Vector<sbyte>(-Largest)
            );
        }
    }
}
