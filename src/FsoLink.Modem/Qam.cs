using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Modem;

/// <summary>One Gray-coded axis of a constellation, with levels at the odd integers, for many symbols side by side. A first bit of 0 is positive.</summary>
internal static class Qam
{
    public static double AxisEnergy(int bits) => ((1 << (2 * bits)) - 1) / 3.0;

    /// <summary>The bits are signs, +1 for 0, in rows that are <paramref name="stride"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Map(ReadOnlySpan<float> signs, int stride, int bits)
    {
        Vector<float> level = default;
        for (int bit = bits - 1; bit >= 0; bit--)
        {
            level = new Vector<float>(signs[(bit * stride)..]) * (new Vector<float>(1 << (bits - 1 - bit)) - level);
        }

        return level;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Nearest(Vector<float> values, int bits)
    {
        Vector<float> outermost = new((1 << bits) - 1);
        return Vector.ClampNative(Vector.Floor(values * 0.5f) * 2 + Vector<float>.One, -outermost, outermost);
    }

    /// <summary>
    /// Writes each bit's LLR to its row, for received = gain x level + noise, where <paramref name="precision"/> is one over
    /// twice the noise variance. Exact is eq. 9 of the OFDM paper; otherwise only the nearest level of each kind counts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Demap(Vector<float> received, Vector<float> gain, Vector<float> precision, int bits, bool exact, float limit, Span<float> llrs, int stride)
    {
        if (bits == 1)
        {
            Limit(received * gain * precision * 4, limit).CopyTo(llrs);
        }
        else if (bits > 1)
        {
            DemapLevels(received, gain, precision, bits, exact, limit, llrs, stride);
        }
    }

    private static void DemapLevels(Vector<float> received, Vector<float> gain, Vector<float> precision, int bits, bool exact, float limit, Span<float> llrs, int stride)
    {
        int levels = 1 << bits;
        Span<Vector<float>> metrics = stackalloc Vector<float>[levels];
        for (int index = 0; index < levels; index++)
        {
            Vector<float> error = received - gain * (levels - 1 - 2 * index);
            metrics[index] = -error * error * precision;
        }

        for (int bit = 0; bit < bits; bit++)
        {
            Vector<float> zero = new(float.MinValue), one = zero;
            for (int index = 0; index < levels; index++)
            {
                ref Vector<float> best = ref (Label(index, bits) >> (bits - 1 - bit) & 1) == 0 ? ref zero : ref one;
                best = exact ? MaxStar(best, metrics[index]) : Vector.MaxNative(best, metrics[index]);
            }

            Limit(zero - one, limit).CopyTo(llrs[(bit * stride)..]);
        }
    }

    // Levels count down from the top. The reflected Gray code, with every bit but the first inverted, is what Map inverts.
    private static int Label(int index, int bits) => index ^ index >> 1 ^ (1 << (bits - 1)) - 1;

    // ln(e^a + e^b). The correction is 2 atanh(t / (2 + t)) with t = e^-|a - b|, and t is a sixteenth power of a series.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> MaxStar(Vector<float> a, Vector<float> b)
    {
        Vector<float> one = Vector<float>.One, x = Vector.MinNative(Vector.Abs(a - b), new Vector<float>(20)) * (1f / 16);
        Vector<float> growth = one + x * (one + x * 0.5f * (one + x * (1f / 3) * (one + x * 0.25f)));
        growth *= growth;
        growth *= growth;
        growth *= growth;
        Vector<float> ratio = one / (growth * growth * 2 + one), square = ratio * ratio;
        return Vector.MaxNative(a, b) + ratio * (new Vector<float>(2) + square * (new Vector<float>(2f / 3) + square * (new Vector<float>(0.4f) + square * 0.31f)));
    }

    // NaN, which a wild sample can cause, becomes an erasure.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Limit(Vector<float> llrs, float limit) =>
        Vector.ClampNative(llrs, new Vector<float>(-limit), new Vector<float>(limit)) & Vector.AsVectorSingle(Vector.Equals(llrs, llrs));
}
