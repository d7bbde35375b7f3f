using System.Numerics.Tensors;

namespace FsoLink.Experiments.Ber.Timing;

/// <summary>A filter that can be read at any instant. Its gain at DC is one.</summary>
internal sealed class Interpolator
{
    private readonly int _phases;
    private readonly float[] _taps;

    private Interpolator(Func<double, double> kernel, double halfWidth, double phases)
    {
        Reach = (int)Math.Ceiling(halfWidth);
        _phases = (int)Math.Clamp(phases, 1, 512);
        _taps = new float[(_phases + 1) * 2 * Reach];
        for (int phase = 0; phase <= _phases; phase++)
        {
            Span<float> taps = _taps.AsSpan(phase * 2 * Reach, 2 * Reach);
            for (int tap = 0; tap < taps.Length; tap++)
            {
                double distance = Math.Abs(tap - (Reach - 1) - (double)phase / _phases);
                taps[tap] = distance < halfWidth ? (float)kernel(distance) : 0;
            }

            TensorPrimitives.Divide(taps, TensorPrimitives.Sum(taps), taps);
        }
    }

    /// <summary>Samples that it reads on each side.</summary>
    public int Reach { get; }

    /// <summary>A Hann-windowed sinc. The cutoff is in cycles a sample, and is at most a half.</summary>
    public static Interpolator LowPass(double cutoff, int zeroCrossings = 8)
    {
        double zeroSpacing = 0.5 / Math.Min(cutoff, 0.5);
        double halfWidth = zeroCrossings * zeroSpacing;
        double Kernel(double distance) =>
            MathNet.Numerics.Trig.Sinc(distance / zeroSpacing) * (1 + double.CosPi(distance / halfWidth));
        return new Interpolator(Kernel, halfWidth, 1024 / zeroSpacing);
    }

    /// <summary>The mean over so many samples: integrate and dump. A sample at the edge counts in part.</summary>
    public static Interpolator Mean(double samples)
    {
        double halfWidth = (Math.Max(1, samples) + 1) / 2;
        return new Interpolator(distance => Math.Min(1, halfWidth - distance), halfWidth, 2048 / samples);
    }

    /// <summary>The mean of the samples that lie within so wide a span.</summary>
    public static Interpolator MeanOfWhole(double samples) => new(_ => 1, samples / 2 + 1e-6, 2048 / samples);

    /// <summary>Reads at first, first + step and so on, in samples from the start of the source.</summary>
    public void Read(ReadOnlySpan<float> source, double first, double step, Span<float> values)
    {
        int length = 2 * Reach;
        for (int i = 0; i < values.Length; i++)
        {
            double instant = first + i * step;
            int whole = (int)instant;
            int phase = (int)((instant - whole) * _phases + 0.5);
            values[i] = TensorPrimitives.Dot(
                source.Slice(whole - Reach + 1, length),
                _taps.AsSpan(phase * length, length)
            );
        }
    }

    /// <summary>As many of the values as lie before <paramref name="end"/>, or before the window's own end.</summary>
    public int Read(SampleWindow source, long end, double first, double step, Span<float> values)
    {
        long from = (long)first - Reach + 1;
        end = source.FillTo(Math.Min(end, (long)(first + values.Length * step) + Reach + 2));
        int count = (int)Math.Clamp(Math.Floor((end - Reach - 1 - first) / step) + 1, 0, values.Length);
        if (count > 0)
        {
            Read(source.Slice(from, (int)(end - from)), first - from, step, values[..count]);
        }

        return count;
    }

    /// <summary>All of a signal at a new spacing, up to so many values.</summary>
    public float[] Resample(ReadOnlySpan<float> source, double step, int most)
    {
        var values = new float[(int)Math.Clamp((source.Length - 2 * Reach - 1) / step, 0, most)];
        Read(source, Reach, step, values);
        return values;
    }
}
