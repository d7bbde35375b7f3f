using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Gray-coded PAM from -1 to +1, a plane of bits at a time: all the symbols' signs, then all their second bits, and so
/// on.
/// </summary>
internal static class GrayPam
{
    private const float LargestLlr = 24;

    /// <summary>Half of the distance between two levels.</summary>
    public static float HalfStep(int bitsPerSymbol) => 1f / ((1 << bitsPerSymbol) - 1);

    public static float MeanSquare(int bitsPerSymbol) => ((1 << bitsPerSymbol) + 1) * HalfStep(bitsPerSymbol) / 3;

    /// <summary>With s for +1 if a bit is 0 and -1 if it is 1, 8-PAM is s0 (4 + s1 (2 + s2)) / 7.</summary>
    /// <returns>The symbols, at the start of <paramref name="room"/>, which needs a place for each bit.</returns>
    public static Span<float> Map(ReadOnlySpan<ulong> bits, int bitsPerSymbol, Span<float> room)
    {
        int symbols = 64 * bits.Length / bitsPerSymbol;
        Antipodal.FromBits(bits, 1, room[..(64 * bits.Length)]);
        for (int plane = bitsPerSymbol - 2; plane >= 0; plane--)
        {
            Span<float> signs = room.Slice(plane * symbols, symbols);
            ReadOnlySpan<float> finer = room.Slice((plane + 1) * symbols, symbols);
            TensorPrimitives.AddMultiply(finer, 1 << (bitsPerSymbol - 1 - plane), signs, signs);
        }

        TensorPrimitives.Multiply(room[..symbols], HalfStep(bitsPerSymbol), room);
        return room[..symbols];
    }

    /// <summary>
    /// Writes one run's LLRs, a plane every <paramref name="planeStride"/> values. Each is the distance from the bit's
    /// nearest boundary (Tosato and Bisaglia).
    /// </summary>
    public static void Demap(
        ReadOnlySpan<float> run,
        in RunLine line,
        int bitsPerSymbol,
        float noiseVariance,
        Span<float> llrs,
        int planeStride
    )
    {
        ReadOnlySpan<Vector<float>> times = RunLine.TimeVectors;
        ReadOnlySpan<Vector<float>> received = Lanes.Reading(run);
        Span<Vector<float>> results = Lanes.Of(llrs);
        int stride = planeStride / Vector<float>.Count;
        float halfStep = HalfStep(bitsPerSymbol);
        float weight = 2 / noiseVariance;
        var largest = new Vector<float>(LargestLlr);
        for (int i = 0; i < times.Length; i++)
        {
            Vector<float> step = line.GainAt(times[i]) * halfStep;
            Vector<float> distance = (received[i] - line.LevelAt(times[i])) * line.Polarity;
            Vector<float> boundary = step * (1 << (bitsPerSymbol - 1));
            Vector<float> scale = step * weight;
            for (int plane = 0; plane < bitsPerSymbol; plane++)
            {
                results[i + plane * stride] = Vector.ClampNative(distance * scale, -largest, largest);
                distance = Vector.Abs(distance) - boundary;
                boundary *= 0.5f;
            }
        }
    }

    /// <summary>
    /// One step of expectation maximisation: what the run says should be added to its line's level and gain, given
    /// each symbol's odds between its two nearest levels.
    /// </summary>
    public static (float Level, float Gain, float ErrorVariance) Correct(
        ReadOnlySpan<float> run,
        in RunLine line,
        int bitsPerSymbol,
        float noiseVariance
    )
    {
        ReadOnlySpan<Vector<float>> times = RunLine.TimeVectors;
        ReadOnlySpan<Vector<float>> received = Lanes.Reading(run);
        float halfStep = HalfStep(bitsPerSymbol);
        float precision = 1 / noiseVariance;
        var outermost = new Vector<float>((1 << bitsPerSymbol) - 2);
        Vector<float> errors = default;
        Vector<float> errorSquares = default;
        Vector<float> gainErrors = default;
        for (int i = 0; i < times.Length; i++)
        {
            // In half steps, the levels are the odd numbers and the boundaries the even ones.
            Vector<float> step = line.GainAt(times[i]) * halfStep;
            Vector<float> swing = (received[i] - line.LevelAt(times[i])) * line.Polarity;
            Vector<float> boundary = Vector.ClampNative(Vector.Round(swing / (step + step)) * 2, -outermost, outermost);
            Vector<float> side = Tanh((swing - boundary * step) * step * precision);
            Vector<float> mean = boundary + side;
            Vector<float> meanSquare = boundary * (mean + side) + Vector<float>.One;
            Vector<float> error = swing - step * mean;
            errors += error;
            errorSquares += error * error;
            gainErrors += swing * mean - step * meanSquare;
        }

        const float Share = 1f / AdaptiveFrame.RunSymbols;
        return (
            line.Polarity * Vector.Sum(errors) * Share,
            Vector.Sum(gainErrors) * Share * halfStep / MeanSquare(bitsPerSymbol),
            Vector.Sum(errorSquares) * Share
        );
    }

    // A rational approximation that reaches one, with no slope, at 3.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Tanh(Vector<float> values)
    {
        Vector<float> x = Vector.ClampNative(values, new Vector<float>(-3), new Vector<float>(3));
        Vector<float> square = x * x;
        return x * (square + new Vector<float>(27)) / (square * 9 + new Vector<float>(27));
    }
}
