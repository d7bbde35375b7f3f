using System.Numerics;

namespace FsoLink.Dsp;

/// <summary>A converter whose full scale is -1 to 1.</summary>
[Experimental("FsoLinkInternal")]
public static class Quantizer
{
    /// <summary>
    /// Scales, offsets, clips and rounds in place to 2^bits - 1 levels. Zero bits clips without rounding.
    /// </summary>
    public static void Apply(float gain, float offset, int bits, Span<float> samples)
    {
        float steps = bits == 0 ? 1 : (1 << (bits - 1)) - 1;
        Span<Vector<float>> vectors = Lanes.Of(samples);
        foreach (ref Vector<float> vector in vectors)
        {
            Vector<float> clipped = Vector.ClampNative(
                vector * gain + new Vector<float>(offset),
                -Vector<float>.One,
                Vector<float>.One
            );
            vector = bits == 0 ? clipped : Vector.Round(clipped * steps) / steps;
        }

        foreach (ref float sample in samples[(vectors.Length * Vector<float>.Count)..])
        {
            float clipped = Math.Clamp(sample * gain + offset, -1, 1);
            sample = bits == 0 ? clipped : MathF.Round(clipped * steps) / steps;
        }
    }
}
