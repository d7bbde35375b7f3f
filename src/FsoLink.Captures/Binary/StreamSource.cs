using System.Runtime.InteropServices;

namespace FsoLink.Captures.Binary;

/// <summary>Reads so many samples from where a stream stands, and disposes of it.</summary>
internal sealed class StreamSource(Stream stream, SampleType type, int valuesPerSample, long samples, string path)
    : ISampleSource
{
    private const int BufferBytes = 1 << 17;

    private readonly byte[] _bytes = new byte[Math.Min(BufferBytes, samples * valuesPerSample * type.BytesPerValue)];
    private long _left = samples;

    public int Read(Span<float> values, out long droppedBefore)
    {
        droppedBefore = 0;
        int count = NextCount(values.Length);
        Span<byte> bytes = Take(type.IsNativeFloat ? MemoryMarshal.AsBytes(values) : _bytes, count);
        if (!type.IsNativeFloat)
        {
            type.Decode(bytes, values);
        }

        return count;
    }

    /// <summary>Streams one of each sample's values in double precision, and then disposes of the source.</summary>
    public IEnumerable<double> ExactValues(int place)
    {
        using StreamSource self = this;
        var values = new double[Math.Min(_left, 1024) * valuesPerSample];
        for (int count; (count = NextCount(values.Length)) > 0; )
        {
            type.Decode(Take(_bytes, count), values);
            for (int sample = 0; sample < count; sample++)
            {
                yield return values[sample * valuesPerSample + place];
            }
        }
    }

    public void Dispose() => stream.Dispose();

    private int NextCount(int roomForValues) =>
        (int)Math.Min(_left, Math.Min(roomForValues, BufferBytes / type.BytesPerValue) / valuesPerSample);

    private Span<byte> Take(Span<byte> buffer, int count)
    {
        Span<byte> bytes = buffer[..(count * valuesPerSample * type.BytesPerValue)];
        _left -= count;
        try
        {
            stream.ReadExactly(bytes);
            return bytes;
        }
        catch (Exception error)
            when (error is EndOfStreamException or InvalidDataException
                && !error.Message.StartsWith(path, StringComparison.Ordinal)
            )
        {
            throw new InvalidDataException($"{path} is damaged: it holds fewer samples than its header says.", error);
        }
    }
}
