using System.Numerics;
using FsoLink.Dsp;
using MathNet.Numerics.IntegralTransforms;

namespace FsoLink.Tests.Modem;

/// <summary>
/// Parts of a bench by their textbook responses, in cycles per sample, with none of the product's filters.
/// </summary>
internal static class Analogue
{
    private const int PaddingSamples = 512;

    public static Complex Delay(double frequency, double samples) =>
        Complex.FromPolarCoordinates(1, -2 * Math.PI * frequency * samples);

    public static Complex OnePole(double frequency, double corner) => 1 / new Complex(1, frequency / corner);

    public static Complex Butterworth(double frequency, double corner) =>
        1 / new Complex(1 - Math.Pow(frequency / corner, 2), Math.Sqrt(2) * frequency / corner);

    /// <summary>A reflection that goes round and round a cable.</summary>
    public static Complex Echo(double frequency, double samples, double gain) =>
        1 / (1 - gain * Delay(frequency, samples));

    /// <summary>The result is a little longer, to hold what was delayed.</summary>
    public static float[] Filter(float[] samples, Func<double, Complex> response)
    {
        int length = samples.Length + PaddingSamples;
        var values = new Complex[BitOperations.RoundUpToPowerOf2((uint)length)];
        for (int i = 0; i < samples.Length; i++)
        {
            values[i] = samples[i];
        }

        Fourier.Forward(values);
        double[] frequencies = Fourier.FrequencyScale(values.Length, sampleRate: 1);
        for (int bin = 0; bin < values.Length; bin++)
        {
            values[bin] *= response(frequencies[bin]);
        }

        Fourier.Inverse(values);
        return [.. values[..length].Select(value => (float)value.Real)];
    }

    /// <summary>Each laser's light, with a mean of one.</summary>
    public static float[][] Light(Air link, int frames)
    {
        SampleBlock drive = link.TransmitBlock(frames);
        return
        [
            .. Enumerable
                .Range(0, drive.Layout.Channels)
                .Select(laser =>
                {
                    float[] light = [.. drive.Real(laser).ToArray().Select(value => value + 1)];
                    float mean = light.Average();
                    return Array.ConvertAll(light, value => value / mean);
                }),
        ];
    }

    /// <summary>Two apertures, each of which sees both lasers, with noise of their own.</summary>
    public static float[][] Crosstalk(float[][] lasers, double snrDb) =>
        [
            Air.AddNoise([.. lasers[0].Zip(lasers[1], (first, second) => first + 0.6f * second)], snrDb, seed: 1),
            Air.AddNoise([.. lasers[0].Zip(lasers[1], (first, second) => 0.5f * first + second)], snrDb, seed: 2),
        ];
}
