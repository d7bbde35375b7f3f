using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// Keeps a receive stream drained while the lasers come on. It then leaves out as many samples as were sent before the
/// drive, so that the counts of the two directions start together. Its caller lets one thread in at a time.
/// </summary>
internal sealed class LeadInReader(SoapyReader reader, SoapyWriter? writer, SampleLayout layout, int blockSamples)
{
    private readonly SampleBlock _idle = new(layout, blockSamples);
    private long _samplesDiscarded;
    private bool _isOver = true;
    private volatile bool _hasReceived;

    /// <summary>Whether any sample has come during the lead-in. Any thread may ask.</summary>
    public bool HasReceived => _hasReceived;

    /// <summary>The drive may begin during a read, so each block is kept until the next is asked for.</summary>
    public void Drain()
    {
        _isOver = false;
        _samplesDiscarded += _idle.Length + _idle.DroppedBefore;
        reader.Read(_idle);
        _hasReceived |= _idle.Length > 0;
    }

    public void Read(SampleBlock block)
    {
        if (_isOver)
        {
            reader.Read(block);
            return;
        }

        // Once a block holds any of the drive, the length of the lead-in is final.
        while (_idle.Length > 0 && SilenceInBlock() >= _idle.Length)
        {
            Drain();
        }

        int skipped = (int)Math.Clamp(SilenceInBlock(), 0, _idle.Length);
        block.Length = _idle.Length - skipped;
        block.DroppedBefore = 0;
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            _idle.Plane(plane).Slice(skipped, block.Length).CopyTo(block.Plane(plane));
        }

        _isOver = block.Length > 0;
        if (!_isOver)
        {
            Drain();
        }
    }

    private long SilenceInBlock() =>
        (writer?.LeadInSamples ?? writer?.SamplesWritten ?? 0) - _samplesDiscarded - _idle.DroppedBefore;
}
