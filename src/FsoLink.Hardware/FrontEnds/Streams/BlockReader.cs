using FsoLink.Captures.Pipes;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Streams;

/// <summary>Reads a stream into blocks of its own layout.</summary>
[Experimental("FsoLinkInternal")]
public sealed class BlockReader : IDisposable
{
    private readonly PipeInlet _inlet;
    private readonly PipedSource _source;
    private readonly float[] _interleaved;

    /// <param name="port">It starts to open at once.</param>
    /// <param name="blockSamples">The most that a block is given.</param>
    /// <param name="stop">Ends the stream.</param>
    public BlockReader(StreamPort port, int blockSamples, CancellationToken stop)
    {
        _inlet = new PipeInlet(port.Address, port.Limits);
        _source = new PipedSource(_inlet, port.Type, port.Layout.Planes, stop);
        _interleaved = new float[blockSamples * port.Layout.Planes];
    }

    internal PipeEnd End => _inlet;

    /// <summary>Per channel, so far.</summary>
    public long Samples { get; private set; }

    /// <summary>Waits for at least one sample. False at the end.</summary>
    public bool Read(SampleBlock block)
    {
        block.Length = _source.Read(_interleaved, out _);
        block.CopyFromInterleaved(_interleaved, block.Layout.Planes, firstPlane: 0);
        Samples += block.Length;
        return block.Length > 0;
    }

    public void Dispose()
    {
        _source.Dispose();
        _inlet.Dispose();
    }
}
