using FsoLink.Captures.Writing;

namespace FsoLink.Captures;

/// <summary>
/// Writes interleaved samples in the format that the file's extension names: .sigmf-meta, .wav, .csv, .npy, .mat, or
/// raw as .f32, .cf32, .s16 and the like. Nothing appears until <see cref="Commit"/>.
/// </summary>
public sealed class CaptureWriter : IDisposable
{
    private const int SamplesPerWrite = 32768;

    private readonly WaveformWriter _writer;
    private readonly int _valuesPerSample;

    /// <summary>Starts a file.</summary>
    /// <param name="path">Its name.</param>
    /// <param name="sampleRate">In samples a second.</param>
    /// <param name="channels">From 1 to 64.</param>
    /// <param name="isComplex">Whether each sample is an I and a Q.</param>
    /// <param name="type">
    /// A SigMF datatype, such as <c>ri16_le</c>, for which -1 to 1 is full scale. Null is floats.
    /// </param>
    /// <param name="overwrite">Whether a file that exists may be replaced.</param>
    /// <exception cref="InvalidDataException">The format cannot hold such samples.</exception>
    /// <exception cref="IOException">The file exists, or cannot be written.</exception>
    public CaptureWriter(
        string path,
        double sampleRate,
        int channels = 1,
        bool isComplex = false,
        string? type = null,
        bool overwrite = false
    )
    {
        ReadHints shape = new CaptureOptions
        {
            SampleRate = sampleRate,
            Channels = channels,
            Type = type,
        }.ToHints();
        var content = new CaptureInfo("", "", SampleType.Float32(isComplex), channels, sampleRate);
        _valuesPerSample = content.ValuesPerSample;
        _writer = new WaveformWriter(new WaveformTarget(path, overwrite) { Type = shape.Type }, content, peak: 1);
    }

    /// <summary>Adds whole samples: all channels of one instant, and then the next instant.</summary>
    public void Write(ReadOnlySpan<float> values)
    {
        if (values.Length % _valuesPerSample != 0)
        {
            throw new ArgumentException($"One sample takes {_valuesPerSample} values.", nameof(values));
        }

        while (!values.IsEmpty)
        {
            int count = Math.Min(values.Length, SamplesPerWrite * _valuesPerSample);
            _writer.Write(values[..count]);
            values = values[count..];
        }
    }

    /// <summary>Completes the file, and gives it its name.</summary>
    public void Commit() => _writer.Commit(link: null);

    /// <summary>Discards the file, unless it was committed.</summary>
    public void Dispose() => _writer.Dispose();
}
