using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding;

/// <summary>Arithmetic on log-likelihoods, one problem in each lane.</summary>
[Experimental("FsoLinkInternal")]
public static class SoftMath
{
    /// <summary>
    /// The log-likelihood of what cannot happen. It is finite, so that sums and differences stay numbers.
    /// </summary>
    public const float Impossible = -1e30f;

    /// <summary>ln(e^a + e^b), or unless <paramref name="exact"/>, the larger of the two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Combine(Vector<float> a, Vector<float> b, bool exact) =>
        exact ? MaxStar(a, b) : Vector.MaxNative(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Combine(float a, float b, bool exact) =>
        float.MaxNative(a, b) + (exact && MathF.Abs(a - b) < 16 ? MathF.Log(1 + MathF.Exp(-MathF.Abs(a - b))) : 0);

    /// <summary>NaN, which a wild sample can cause, becomes an erasure.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Limit(Vector<float> llrs, float limit) =>
        Vector.ClampNative(llrs, new Vector<float>(-limit), new Vector<float>(limit))
        & Vector.AsVectorSingle(Vector.Equals(llrs, llrs));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Limit(Vector512<float> llrs, float limit) =>
        Vector512.ClampNative(llrs, Vector512.Create(-limit), Vector512.Create(limit)) & Vector512.Equals(llrs, llrs);

    /// <summary>The LLR of each bit of the index into a table of log-likelihoods, which is used up.</summary>
    public static void BitLlrs(Span<Vector<float>> table, bool exact, Span<Vector<float>> llrs)
    {
        for (int half = table.Length / 2; half > 0; half /= 2)
        {
            Vector<float> zero = table[0];
            Vector<float> one = table[half];
            table[0] = Combine(zero, one, exact);
            for (int i = 1; i < half; i++)
            {
                zero = Combine(zero, table[i], exact);
                one = Combine(one, table[half + i], exact);
                table[i] = Combine(table[i], table[half + i], exact);
            }

            llrs[BitOperations.Log2((uint)half)] = zero - one;
        }
    }

    // The correction is 2 atanh(t / (2 + t)) with t = e^-|a - b|, and t is a sixteenth power of a series.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> MaxStar(Vector<float> a, Vector<float> b)
    {
        Vector<float> one = Vector<float>.One;
        Vector<float> x = Vector.MinNative(Vector.Abs(a - b), new Vector<float>(20)) * (1f / 16);
        Vector<float> growth = one + x * (one + x * 0.5f * (one + x * (1f / 3) * (one + x * 0.25f)));
        growth *= growth;
        growth *= growth;
        growth *= growth;
        Vector<float> ratio = one / (growth * growth * 2 + one);
        Vector<float> square = ratio * ratio;
        return Vector.MaxNative(a, b)
            + ratio
                * (
                    new Vector<float>(2)
                    + square * (new Vector<float>(2f / 3) + square * (new Vector<float>(0.4f) + square * 0.31f))
                );
    }
}
