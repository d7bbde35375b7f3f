namespace FsoLink.Captures;

/// <summary>Changes a source's values in place, as they are read.</summary>
internal sealed class MappedSource(ISampleSource source, int valuesPerSample, Action<Span<float>> map) : ISampleSource
{
    public int Read(Span<float> values, out long droppedBefore)
    {
        int samples = source.Read(values, out droppedBefore);
        map(values[..(samples * valuesPerSample)]);
        return samples;
    }

    public void Dispose() => source.Dispose();
}
