using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Cleaning;

/// <summary>Counts clipped samples, and replaces those that would poison a filter with the last good one.</summary>
internal sealed class SampleScreen(SignalStatus status, int planes)
{
    // Squares of anything larger would overflow a float when summed.
    private const float LargestValid = 1e15f;

    // An 8-bit converter's top code reads 127/128.
    private const float Rail = 0.99f;

    // Most runs of this length are sound, which one quick pass shows.
    private const int RunSamples = 1024;

    private static readonly (float Low, float High) Unknown = (float.NegativeInfinity, float.PositiveInfinity);

    private readonly float[] _lastGood = new float[planes];
    private readonly (float Low, float High)[] _bounds = new (float, float)[planes];

    /// <summary>The lowest and the highest sample in each plane of the last block, as it was mended.</summary>
    public ReadOnlySpan<(float Low, float High)> Bounds => _bounds;

    public void Mend(SampleBlock block)
    {
        for (int plane = 0; plane < planes; plane++)
        {
            float lowest = float.PositiveInfinity;
            float highest = float.NegativeInfinity;
            for (Span<float> rest = block.Plane(plane)[..block.Length]; !rest.IsEmpty; )
            {
                Span<float> run = rest[..Math.Min(RunSamples, rest.Length)];
                rest = rest[run.Length..];
                (float low, float high) = Screen(run, ref _lastGood[plane]);
                _lastGood[plane] = run[^1];
                lowest = float.MinNative(lowest, low);
                highest = float.MaxNative(highest, high);
            }

            _bounds[plane] = (lowest, highest);
        }

        status.ScreenedValues += (long)planes * block.Length;
    }

    // Returns the run's extremes, as it was mended.
    private (float Low, float High) Screen(Span<float> run, ref float lastGood)
    {
        (float low, float high) = run.Length == RunSamples ? Extremes(run) : Unknown;
        if (low > -Rail && high < Rail)
        {
            return (low, high);
        }

        Mend(run, ref lastGood);
        bool isUnchanged = low > -LargestValid && high < LargestValid;
        return isUnchanged ? (low, high) : (TensorPrimitives.Min<float>(run), TensorPrimitives.Max<float>(run));
    }

    // Of a whole run. They are unknown if it has a NaN.
    private static (float Low, float High) Extremes(ReadOnlySpan<float> run)
    {
        ReadOnlySpan<Vector512<float>> rest = Lanes.ReadingWide(run);
        Vector512<float> lows = rest[0];
        Vector512<float> highs = lows;

        // The extremes may pass over a NaN, but a sum cannot.
        Vector512<float> sums = default;
        for (; rest.Length >= 2; rest = rest[2..])
        {
            Vector512<float> first = rest[0];
            Vector512<float> second = rest[1];
            lows = Vector512.MinNative(lows, Vector512.MinNative(first, second));
            highs = Vector512.MaxNative(highs, Vector512.MaxNative(first, second));
            sums += first + second;
        }

        return Vector512.EqualsAll(sums, sums) ? (-Lanes.Greatest(-lows), Lanes.Greatest(highs)) : Unknown;
    }

    private void Mend(Span<float> samples, ref float lastGood)
    {
        ReadOnlySpan<Vector<float>> vectors = Lanes.Reading(samples);
        Vector<int> clipped = default;
        Vector<int> valid = Vector<int>.AllBitsSet;
        foreach (Vector<float> vector in vectors)
        {
            Vector<float> magnitude = Vector.Abs(vector);
            valid &= Vector.LessThan(magnitude, new Vector<float>(LargestValid));
            clipped -=
                Vector.GreaterThanOrEqual(magnitude, new Vector<float>(Rail))
                & Vector.LessThanOrEqual(magnitude, Vector<float>.One);
        }

        int screened = 0;
        if (valid == Vector<int>.AllBitsSet && !vectors.IsEmpty)
        {
            screened = vectors.Length * Vector<float>.Count;
            status.ClippedValues += Vector.Sum(clipped);
            lastGood = samples[screened - 1];
        }

        foreach (ref float sample in samples[screened..])
        {
            float magnitude = MathF.Abs(sample);
            status.ClippedValues += magnitude is >= Rail and <= 1 ? 1 : 0;
            if (magnitude < LargestValid)
            {
                lastGood = sample;
            }
            else
            {
                status.InvalidSamples++;
                sample = lastGood;
            }
        }
    }
}
