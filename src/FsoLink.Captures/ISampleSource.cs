namespace FsoLink.Captures;

/// <summary>Streams a capture's samples as interleaved floats, in constant memory.</summary>
[Experimental("FsoLinkInternal")]
public interface ISampleSource : IDisposable
{
    /// <summary>
    /// Reads some samples, never across a gap, and returns how many per channel. The end is zero samples with nothing
    /// dropped before them.
    /// </summary>
    int Read(Span<float> values, out long droppedBefore);
}

[Experimental("FsoLinkInternal")]
public static class SampleSources
{
    /// <summary>
    /// Reads across gaps until the span is full or the source ends, and returns the samples per channel.
    /// </summary>
    public static int Fill(this ISampleSource source, Span<float> values, int valuesPerSample)
    {
        int done = 0;
        while (
            (done + 1) * valuesPerSample <= values.Length
            && (source.Read(values[(done * valuesPerSample)..], out long dropped), dropped)
                is not
                    (0, 0)
                    and var (read, _)
        )
        {
            done += read;
        }

        return done;
    }
}
