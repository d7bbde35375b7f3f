using System.Numerics;
using System.Runtime.CompilerServices;
using static FsoLink.Coding.SoftMath;

namespace FsoLink.Modem;

/// <summary>
/// One Gray-coded axis of a constellation, with levels at the odd integers, for many symbols side by side. A first bit
/// of 0 is positive.
/// </summary>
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
    /// Writes each bit's LLR to its row, for received = gain x level + noise, where <paramref name="precision"/> is one
    /// over twice the noise variance. Exact is eq. 9 of the OFDM paper; otherwise only the nearest level of each kind
    /// counts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Demap(
        Vector<float> received,
        Vector<float> gain,
        Vector<float> precision,
        int bits,
        bool exact,
        float limit,
        Span<float> llrs,
        int stride
    )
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

    /// <summary>
    /// Max-log LLRs for any number of bits, for value = level + noise. Each fold about a boundary brings the next bit's
    /// to zero.
    /// </summary>
    public static void DemapByFolding(Vector<float> value, Vector<float> precision, Span<Vector<float>> llrs)
    {
        Vector<float> error = value - Nearest(value, llrs.Length);
        Vector<float> sign = new(-0f);
        for (int bit = 0; bit < llrs.Length; bit++)
        {
            Vector<float> toRival = Vector.Abs(value) + Vector<float>.One;
            llrs[bit] = (toRival - error) * (toRival + error) * precision ^ value & sign;
            value = new Vector<float>(1 << (llrs.Length - 1 - bit)) - Vector.Abs(value);
        }
    }

    /// <summary>A level's bits, with the first lowest.</summary>
    public static int Label(int level, int bits) =>
        bits == 0 ? 0 : (level < 0 ? 1 : 0) | Label((1 << (bits - 1)) - Math.Abs(level), bits - 1) << 1;

    private static void DemapLevels(
        Vector<float> received,
        Vector<float> gain,
        Vector<float> precision,
        int bits,
        bool exact,
        float limit,
        Span<float> llrs,
        int stride
    )
    {
        int levels = 1 << bits;
        Metrics metrics = default;
        Metrics ratios = default;
        for (int index = 0; index < levels; index++)
        {
            Vector<float> error = received - gain * (levels - 1 - 2 * index);
            metrics[index] = -error * error * precision;
        }

        // Levels that agree in their first bits are neighbours. So once the last bit is done, each pair merges into
        // one.
        for (int bit = bits - 1; bit >= 0; bit--, levels /= 2)
        {
            Vector<float> zero = default;
            Vector<float> one = default;
            for (int pair = 0; pair < levels / 2; pair++)
            {
                Vector<float> upper = metrics[2 * pair];
                Vector<float> lower = metrics[2 * pair + 1];
                bool upperIsZero = bit == 0 || pair % 2 == 1;
                Vector<float> withZero = upperIsZero ? upper : lower;
                Vector<float> withOne = upperIsZero ? lower : upper;
                zero = pair == 0 ? withZero : Combine(zero, withZero, exact);
                one = pair == 0 ? withOne : Combine(one, withOne, exact);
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

    [InlineArray(16)]
    private struct Metrics
    {
        private Vector<float> _first;
    }
}
