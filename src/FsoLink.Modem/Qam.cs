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
        Metrics metrics = default, ratios = default;
        for (int index = 0; index < levels; index++)
        {
            Vector<float> error = received - gain * (levels - 1 - 2 * index);
            metrics[index] = -error * error * precision;
        }

        // Levels that agree in their first bits are neighbours. So once the last bit is done, each pair merges into one.
        for (int bit = bits - 1; bit >= 0; bit--, levels /= 2)
        {
            Vector<float> zero = default, one = default;
            for (int pair = 0; pair < levels / 2; pair++)
            {
                (Vector<float> upper, Vector<float> lower) = (metrics[2 * pair], metrics[2 * pair + 1]);
                bool upperIsZero = bit == 0 || pair % 2 == 1;
                zero = pair == 0 ? upperIsZero ? upper : lower : Combine(zero, upperIsZero ? upper : lower, exact);
                one = pair == 0 ? upperIsZero ? lower : upper : Combine(one, upperIsZero ? lower : upper, exact);
                metrics[pair] = bit == 0 ? upper : Combine(upper, lower, exact);
            }

            ratios[bit] = zero - one;
        }

        // In rising order, since a row that is shorter than a vector spills into the next.
        for (int bit = 0; bit < bits; bit++)
        {
            Limit(ratios[bit], limit).CopyTo(llrs[(bit * stride)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Combine(Vector<float> a, Vector<float> b, bool exact) => exact ? MaxStar(a, b) : Vector.MaxNative(a, b);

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

    [InlineArray(16)]
    private struct Metrics
    {
        private Vector<float> _first;
    }
}
