using FsoLink.Captures;
using FsoLink.Captures.Writing;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>Intensity against time, as any sample file of one real channel.</summary>
[Experimental("FsoLinkInternal")]
public sealed record TraceFile(float[] Gains, double SampleRate)
{
    internal const int MaxSamples = 1 << 24;

    /// <summary>Scales it to a mean of one.</summary>
    internal static TraceFile Read(string path)
    {
        try
        {
            CaptureInfo capture =
                path.Length > 0
                    ? CaptureFormats.Describe(path)
                    : throw new InvalidDataException("it must name a file, such as 'fsolink analyze --trace' saves.");
            if (capture is not { ValuesPerSample: 1, SampleRate: { } rate, Samples: >= 2 and <= MaxSamples })
            {
                throw new InvalidDataException(
                    $"{path} must have a sample rate and one real channel of 2 to 2^24 samples. "
                        + "'fsolink analyze --trace' makes that from any capture."
                );
            }

            var gains = new float[capture.Samples];
            using ISampleSource source = capture.Open();
            source.Fill(gains, 1);
            double mean = gains.Average(gain => (double)gain);
            return mean > 0 && double.IsFinite(mean) && gains.Count(gain => gain < 0) < gains.Length / 10.0
                ? new TraceFile(Array.ConvertAll(gains, gain => (float)Math.Max(0, gain / mean)), rate)
                : throw new InvalidDataException(
                    $"{path} is not an intensity: it must be finite, and all but never negative."
                );
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new SettingsException($"{ChannelKeys.Trace.Key}: {error.Message}", error);
        }
    }

    public void Write(WaveformTarget target)
    {
        using var writer = new WaveformWriter(
            target,
            new CaptureInfo("", "", SampleType.Float32(isComplex: false), 1, SampleRate),
            peak: 1
        );
        writer.Write(Gains);
        writer.Commit(link: null);
    }
}
