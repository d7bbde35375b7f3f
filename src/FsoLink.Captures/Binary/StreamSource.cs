namespace FsoLink.Captures.Binary;

/// <summary>Reads samples of so many values each from where a stream stands, and disposes of it.</summary>
internal sealed class StreamSource(Stream stream, SampleType type, int valuesPerSample) : ISampleSource
{
    private readonly byte[] _bytes = new byte[1 << 16];

    public static StreamSource At(string path, long offset, SampleType type, int valuesPerSample)
    {
        FileStream file = Files.InputFile.Open(path);
        file.Position = offset;
        return new StreamSource(file, type, valuesPerSample);
    }

    public int Read(Span<float> values, out long droppedBefore)
    {
        int sampleBytes = valuesPerSample * type.BytesPerValue;
        int wanted = Math.Min(values.Length / valuesPerSample, _bytes.Length / sampleBytes) * sampleBytes;
        int samples = stream.ReadAtLeast(_bytes.AsSpan(0, wanted), wanted, throwOnEndOfStream: false) / sampleBytes;
        type.Decode(_bytes.AsSpan(0, samples * sampleBytes), values);
        droppedBefore = 0;
        return samples;
    }

    public void Dispose() => stream.Dispose();
}
