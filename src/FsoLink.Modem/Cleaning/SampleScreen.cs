using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Cleaning;

/// <summary>Counts clipped samples, and replaces those that would poison a filter with the last good one.</summary>
internal sealed class SampleScreen(SignalStatus status, int planes)
{
    // Squares of anything larger would overflow a float when summed.
    private const float LargestValid = 1e15f;

    // An 8-bit converter's top code reads 127/128.
    private const float Rail = 0.99f;

    private readonly float[] _lastGood = new float[planes];

    public void Mend(SampleBlock block)
    {
        for (int plane = 0; plane < planes; plane++)
        {
            Mend(block.Plane(plane)[..block.Length], ref _lastGood[plane]);
        }

        status.ScreenedValues += (long)planes * block.Length;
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
