namespace FsoLink.Captures;

/// <summary>Breaks a source with no gaps at the places where the segments say that samples were lost.</summary>
internal sealed class GappedSource(ISampleSource source, IReadOnlyList<CaptureSegment> segments, int valuesPerSample)
    : ISampleSource
{
    private int _nextSegment;
    private long _position;

    public int Read(Span<float> values, out long droppedBefore)
    {
        droppedBefore = 0;
        while (_nextSegment < segments.Count && segments[_nextSegment].FirstSample <= _position)
        {
            droppedBefore += segments[_nextSegment++].DroppedBefore;
        }

        long end = _nextSegment < segments.Count ? segments[_nextSegment].FirstSample : long.MaxValue;
        int wanted = (int)Math.Min(end - _position, values.Length / valuesPerSample);
        int samples = source.Read(values[..(wanted * valuesPerSample)], out _);
        _position += samples;
        return samples;
    }

    public void Dispose() => source.Dispose();
}
