using System.Numerics;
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

    private readonly float[] _lastGood = new float[planes];

    public void Mend(SampleBlock block)
    {
        for (int plane = 0; plane < planes; plane++)
        {
            for (Span<float> rest = block.Plane(plane)[..block.Length]; !rest.IsEmpty; )
            {
                Span<float> run = rest[..Math.Min(RunSamples, rest.Length)];
                rest = rest[run.Length..];
                if (run.Length == RunSamples && IsBelowRail(run))
                {
                    _lastGood[plane] = run[^1];
                }
                else
                {
                    Mend(run, ref _lastGood[plane]);
                }
            }
        }

        status.ScreenedValues += (long)planes * block.Length;
    }

    // As whole numbers, magnitudes keep their order, and NaN is above them all.
    private static bool IsBelowRail(ReadOnlySpan<float> run)
    {
        Vector512<int> greatest = default;
        for (ReadOnlySpan<Vector512<float>> rest = Lanes.ReadingWide(run); rest.Length >= 2; rest = rest[2..])
        {
            Vector512<int> pair = Vector512.Max(Vector512.Abs(rest[0]).AsInt32(), Vector512.Abs(rest[1]).AsInt32());
            greatest = Vector512.Max(greatest, pair);
        }

        return Vector512.LessThanAll(greatest, Vector512.Create(Rail).AsInt32());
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
