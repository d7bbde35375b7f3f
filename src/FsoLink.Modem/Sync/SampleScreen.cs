using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>Counts clipped samples, and replaces those that would poison a filter with the last good one.</summary>
internal sealed class SampleScreen(SignalStatus status)
{
    // Squares of anything larger would overflow a float when summed.
    private const float LargestValid = 1e15f;

    // An 8-bit converter's top code reads 127/128.
    private const float Rail = 0.99f;

    private float _lastGood;

    /// <summary>Returns the samples themselves if all are sound, or else a mended copy in <paramref name="scratch"/>.</summary>
    public ReadOnlySpan<float> Screen(ReadOnlySpan<float> samples, Span<float> scratch)
    {
        ReadOnlySpan<Vector<float>> vectors = Lanes.Reading(samples);
        Vector<int> clipped = default, valid = Vector<int>.AllBitsSet;
        foreach (Vector<float> vector in vectors)
        {
            Vector<float> magnitude = Vector.Abs(vector);
            valid &= Vector.LessThan(magnitude, new Vector<float>(LargestValid));
            clipped -= Vector.GreaterThanOrEqual(magnitude, new Vector<float>(Rail)) & Vector.LessThanOrEqual(magnitude, Vector<float>.One);
        }

        int screened = 0;
        if (valid == Vector<int>.AllBitsSet && !vectors.IsEmpty)
        {
            screened = vectors.Length * Vector<float>.Count;
            status.ClippedSamples += Vector.Sum(clipped);
            _lastGood = samples[screened - 1];
        }

        bool mended = false;
        for (int i = screened; i < samples.Length; i++)
        {
            float magnitude = MathF.Abs(samples[i]);
            status.ClippedSamples += magnitude is >= Rail and <= 1 ? 1 : 0;
            if (magnitude < LargestValid)
            {
                _lastGood = samples[i];
                continue;
            }

            if (!mended)
            {
                samples.CopyTo(scratch);
                mended = true;
            }

            status.InvalidSamples++;
            scratch[i] = _lastGood;
        }

        return mended ? scratch[..samples.Length] : samples;
    }
}
