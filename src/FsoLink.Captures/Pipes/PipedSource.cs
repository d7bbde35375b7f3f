namespace FsoLink.Captures.Pipes;

/// <summary>
/// The samples that come through a pipe, without waiting for more than one. The peer may cut its writes anywhere.
/// </summary>
/// <param name="inlet">It is disposed of with this.</param>
/// <param name="type">Of the values.</param>
/// <param name="valuesPerSample">All channels of one instant.</param>
/// <param name="stop">Ends the samples, as if the peer had closed.</param>
[Experimental("FsoLinkInternal")]
public sealed class PipedSource(PipeInlet inlet, SampleType type, int valuesPerSample, CancellationToken stop)
    : ISampleSource
{
    private readonly byte[] _bytes = new byte[1 << 16];
    private int _held;

    /// <summary>What follows so many bytes is not samples.</summary>
    internal long BytesLeft { get; set; } = long.MaxValue;

    /// <summary>Gives back the first samples, which were read to tell the format.</summary>
    internal void PutBack(ReadOnlySpan<byte> start)
    {
        start.CopyTo(_bytes);
        _held = start.Length;
    }

    public int Read(Span<float> values, out long droppedBefore)
    {
        droppedBefore = 0;
        int sampleBytes = valuesPerSample * type.BytesPerValue;
        int room = Math.Min(values.Length / valuesPerSample, _bytes.Length / sampleBytes);
        room = (int)Math.Min(room, BytesLeft / sampleBytes);
        while (room > 0 && _held < sampleBytes)
        {
            int count = inlet.Read(_bytes.AsSpan(_held..(room * sampleBytes)), stop);
            if (count == 0)
            {
                return 0;
            }

            _held += count;
        }

        int samples = Math.Min(room, _held / sampleBytes);
        int used = samples * sampleBytes;
        type.Decode(_bytes.AsSpan(0, used), values);
        _bytes.AsSpan(used.._held).CopyTo(_bytes);
        _held -= used;
        BytesLeft -= used;
        return samples;
    }

    public void Dispose() => inlet.Dispose();
}
