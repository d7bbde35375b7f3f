using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>
/// Turns payloads into an unbroken drive waveform: lead-in, payload frames, then idle frames until the last bit is out.
/// </summary>
/// <param name="format">The frame's body.</param>
/// <param name="scheme">The modulation.</param>
/// <param name="source">The payloads.</param>
/// <param name="extraTailFrames">Idle frames to add at the end, to cover a known delay.</param>
internal sealed class Transmitter(FrameFormat format, IScheme scheme, IPayloadSource source, long extraTailFrames)
    : IAirTransmitter
{
    private readonly IModulator _modulator = scheme.CreateModulator();
    private readonly LongInterleaver? _interleaver = format.Interleaver is { } plan ? new(plan) : null;
    private readonly BlockInterleaver? _block = format.CreateBlockInterleaver();
    private readonly FrameMessage _message = new(format);
    private readonly ulong[] _body = new ulong[PackedBits.Words(format.BodyBits)];
    private readonly SampleBlock _frame = new(scheme.DriveLayout, scheme.FrameSamples);
    private long _nextNumber = -FrameFormat.LeadInFrames;
    private long _payloadFrames;
    private volatile bool _payloadEnded;
    private int _frameSamplesRead = scheme.FrameSamples;

    public double Level { get; set; } = 1;

    /// <summary>On a subcarrier the laser driver supplies the mean light, so the drive carries only the rest.</summary>
    public bool RemovesMean { get; init; }

    public DriveStatistics? Statistics => _modulator.Statistics;

    public long PayloadFrames => Volatile.Read(ref _payloadFrames);

    public bool PayloadEnded => _payloadEnded;

    public long PayloadFramesWithin(double samples)
    {
        // The receiver reads a little past a frame's end, so the last one that fits does not count.
        long airFrames = (long)(samples / scheme.FrameSamples) - 1;
        return Math.Clamp(airFrames - FrameFormat.LeadInFrames - format.DelayFrames, 0, PayloadFrames);
    }

    public bool Read(SampleBlock block, int samples)
    {
        block.Length = 0;
        while (block.Length < samples && (_frameSamplesRead < _frame.Capacity || TryMakeFrame()))
        {
            int count = Math.Min(samples - block.Length, _frame.Capacity - _frameSamplesRead);

            // A real drive can go into a complex block, whose Q then stays as it is.
            for (int plane = 0; plane < _frame.Layout.Planes; plane++)
            {
                _frame
                    .Plane(plane)
                    .Slice(_frameSamplesRead, count)
                    .CopyTo(block.Plane(plane * block.Layout.Planes / _frame.Layout.Planes)[block.Length..]);
            }

            _frameSamplesRead += count;
            block.Length += count;
        }

        return block.Length > 0;
    }

    private bool TryMakeFrame()
    {
        Payload? payload = _nextNumber >= 0 && !_payloadEnded ? source.Next(_nextNumber, _message.Payload) : null;
        if (payload is null)
        {
            _payloadEnded = _nextNumber >= 0;
            if (_nextNumber >= _payloadFrames + format.DelayFrames + FrameFormat.LeadOutFrames + extraTailFrames)
            {
                return false;
            }

            new SplitMix64(~(ulong)_nextNumber << 32).Fill(_body);
        }
        else
        {
            _message.Payload[payload.Value.Bytes..].Clear();
            _message.Seal(_nextNumber, payload.Value.Kind);
            _message.Encode(_body);
            _block?.Interleave(_body);
            Volatile.Write(ref _payloadFrames, _nextNumber + 1);
        }

        _interleaver?.Push(_body);
        format.Whitening.Apply(_body);
        _modulator.Modulate(FrameHeader.For(_nextNumber++, payload is null, source.IsStream), _body, _frame);
        double mean = RemovesMean ? 2 / scheme.PeakIntensity - 1 : 0;
        double gain = Level / (1 + Math.Abs(mean));
        for (int plane = 0; plane < _frame.Layout.Planes; plane++)
        {
            Quantizer.Apply((float)gain, (float)(-mean * gain), bits: 0, _frame.Plane(plane));
        }

        _frameSamplesRead = 0;
        return true;
    }
}
