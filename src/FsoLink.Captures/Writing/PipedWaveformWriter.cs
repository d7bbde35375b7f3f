using FsoLink.Captures.Pipes;

namespace FsoLink.Captures.Writing;

/// <summary>Writes raw samples to a pipe as they come, at the pace of its reader.</summary>
internal sealed class PipedWaveformWriter : IWaveformWriter
{
    private readonly CaptureInfo _info;
    private readonly SampleEncoder _encoder;
    private readonly PipeOutlet _outlet;
    private readonly CancellationToken _cancellation;
    private long _samples;

    public PipedWaveformWriter(WaveformTarget target, CaptureInfo content, double peak, CancellationToken cancellation)
    {
        _info = target.Describe(content);
        _encoder = new SampleEncoder(_info.Type, target.Range, peak);
        _outlet = new PipeOutlet(target.Pipe!, PipeLimits.None);
        _cancellation = cancellation;
    }

    public void Write(ReadOnlySpan<float> interleaved)
    {
        if (!_outlet.Write(_encoder.Encode(interleaved), _cancellation) || !_outlet.Flush(_cancellation))
        {
            _cancellation.ThrowIfCancellationRequested();
            throw new EndOfStreamException($"The reader of {_outlet.Name} closed it before the waveform's end.");
        }

        _samples += interleaved.Length / _info.ValuesPerSample;
    }

    public CaptureInfo Commit(LinkMetadata? link) => _info with { Samples = _samples, Link = link };

    public void Dispose() => _outlet.Dispose();
}
