using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Clock;

/// <summary>Brings samples of any gain and offset to a scale that suits floats: (sample - Zero) * Gain.</summary>
/// <param name="Zero">No photon, or for an analogue detector the mean.</param>
/// <param name="Gain">One over a photon, or over the whole swing.</param>
/// <param name="CountsPhotons">Whether the samples are whole numbers of one step above their lowest.</param>
internal readonly record struct SampleScale(float Zero, float Gain, bool CountsPhotons)
{
    // An ADC's codes are whole steps too, but noise seldom reaches the lowest of them.
    private const double LeastShareOfZeros = 0.01;
    private const float StepTolerance = 0.1f;
    private const float MostCounts = 4096;

    public static SampleScale Analogue(ReadOnlySpan<float> samples)
    {
        float mean = TensorPrimitives.Average(samples);
        float swing = TensorPrimitives.Max(samples) - TensorPrimitives.Min(samples);
        return new SampleScale(mean, swing > 1e-30f ? 1 / swing : 0, CountsPhotons: false);
    }

    public static SampleScale Of(ReadOnlySpan<float> samples)
    {
        float zero = TensorPrimitives.Min(samples);
        float step = float.MaxValue;
        int zeros = 0;
        foreach (float sample in samples)
        {
            zeros += sample == zero ? 1 : 0;
            step = sample > zero ? Math.Min(step, sample - zero) : step;
        }

        bool counts = zeros > LeastShareOfZeros * samples.Length && float.IsNormal(1 / step);
        for (int i = 0; counts && i < samples.Length; i++)
        {
            float photons = (samples[i] - zero) / step;
            counts = photons < MostCounts && Math.Abs(photons - MathF.Round(photons)) < StepTolerance;
        }

        return counts ? new SampleScale(zero, 1 / step, CountsPhotons: true) : Analogue(samples);
    }
}
