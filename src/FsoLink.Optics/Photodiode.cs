using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Optics;

/// <summary>Adds thermal noise, and shot noise whose variance follows the light.</summary>
/// <param name="noiseVariance">Per sample, at an intensity of one.</param>
/// <param name="shotFraction">The share of that variance that is shot noise.</param>
/// <param name="seed">Of the noise.</param>
[Experimental("FsoLinkInternal")]
public sealed class Photodiode(double noiseVariance, double shotFraction, ulong seed)
{
    private readonly VectorRandom _random = new(seed);
    private readonly float[] _noise = new float[1024];

    /// <summary>
    /// Works in place on the first <paramref name="count"/> samples of a buffer that is padded to whole vectors.
    /// </summary>
    public void Detect(Span<float> buffer, int count)
    {
        Vector<float> thermal = new((float)(noiseVariance * (1 - shotFraction)));
        Vector<float> steadySigma = Vector.SquareRoot(thermal);
        float shot = (float)(noiseVariance * shotFraction);
        for (int done = 0; done < count; done += _noise.Length)
        {
            int length = Math.Min(_noise.Length, count - done);
            _random.FillGaussian(_noise.AsSpan(0, length));
            ReadOnlySpan<Vector<float>> noise = Lanes.Reading(_noise);
            Span<Vector<float>> samples = Lanes.Of(buffer.Slice(done, Lanes.Pad(length)));
            for (int i = 0; i < samples.Length; i++)
            {
                Vector<float> sigma =
                    shot == 0
                        ? steadySigma
                        : Vector.SquareRoot(thermal + Vector.MaxNative(samples[i], Vector<float>.Zero) * shot);
                samples[i] += sigma * noise[i];
            }
        }
    }
}
