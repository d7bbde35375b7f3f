using FsoLink.Captures.Pipes;
using FsoLink.Captures.Writing;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Streams;

/// <summary>Writes blocks to a stream. In a complex one, real samples go on I.</summary>
[Experimental("FsoLinkInternal")]
public sealed class BlockWriter : IDisposable
{
    // A slow peer must show progress well within the limit on stalls, so each write holds only this much signal.
    private const double PieceSeconds = 0.05;

    private readonly PipeOutlet _outlet;
    private readonly SampleEncoder _encoder;
    private readonly SampleBlock _complex;
    private readonly float[] _interleaved;
    private readonly int _planes;
    private readonly int _pieceValues;
    private readonly CancellationToken _stop;

    /// <param name="port">It starts to open at once.</param>
    /// <param name="blockSamples">The most that a block holds.</param>
    /// <param name="sampleRate">The slowest that a healthy peer takes them.</param>
    /// <param name="stop">Ends the stream.</param>
    public BlockWriter(StreamPort port, int blockSamples, double sampleRate, CancellationToken stop)
    {
        _outlet = new PipeOutlet(port.Address, port.Limits);
        _encoder = new SampleEncoder(port.Type);
        _planes = port.Layout.Planes;
        _complex = new SampleBlock(port.Layout, port.Type.IsComplex ? blockSamples : 0);
        _interleaved = new float[blockSamples * _planes];
        _pieceValues = (int)Math.Clamp(sampleRate * PieceSeconds, 1, blockSamples) * _planes;
        _stop = stop;
    }

    internal PipeEnd End => _outlet;

    /// <summary>Per channel, so far.</summary>
    public long Samples { get; private set; }

    /// <summary>False once the peer has closed, or the stream was stopped.</summary>
    public bool Write(SampleBlock block)
    {
        Span<float> values = _interleaved.AsSpan(0, block.Length * _planes);
        (block.Layout.Planes == _planes ? block : AsComplex(block)).CopyToInterleaved(values);
        while (!values.IsEmpty)
        {
            int count = Math.Min(values.Length, _pieceValues);
            if (!_outlet.Write(_encoder.Encode(values[..count]), _stop))
            {
                return false;
            }

            Samples += count / _planes;
            values = values[count..];
        }

        return true;
    }

    /// <summary>Waits until all that was written has left this process. False if it never will.</summary>
    public bool Flush() => _outlet.Flush(_stop);

    public void Dispose() => _outlet.Dispose();

    private SampleBlock AsComplex(SampleBlock real)
    {
        _complex.Length = real.Length;
        for (int channel = 0; channel < real.Layout.Channels; channel++)
        {
            real.Real(channel).CopyTo(_complex.Real(channel));
        }

        return _complex;
    }
}
