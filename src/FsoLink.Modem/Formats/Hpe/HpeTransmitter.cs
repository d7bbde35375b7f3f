using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Hpe;

/// <summary>
/// Turns symbols into pulses that fill their slots. A sample at a pulse's edge has its share of the light.
/// </summary>
/// <param name="layout">The format.</param>
/// <param name="source">The information blocks.</param>
/// <param name="tailSamples">Of darkness after the last symbol.</param>
/// <param name="removesMean">On a subcarrier the laser driver supplies the mean light.</param>
internal sealed class HpeTransmitter(HpeLayout layout, IPayloadSource source, long tailSamples, bool removesMean)
    : IAirTransmitter
{
    // A receiver works on whole blocks, and on a part of one after them.
    private const int ReceiverLagBlocks = 2;

    private readonly HpeSymbols _symbols = new(layout, source);
    private readonly byte[] _block = new byte[layout.BlockSymbols];
    private long _pulsesLoaded;
    private long _pulsesSent;
    private long _samplesSent;
    private long _endSample = long.MaxValue;

    public double Level { get; set; } = 1;

    public long PayloadFrames => _symbols.Codewords;

    public bool PayloadEnded => _symbols.PayloadEnded;

    public long PayloadFramesWithin(double samples) =>
        Math.Clamp((long)(samples / layout.BlockSamples) - layout.DelayBlocks - ReceiverLagBlocks, 0, PayloadFrames);

    public bool Read(SampleBlock block, int samples)
    {
        Span<float> light = block.Plane(0)[..samples];
        light.Clear();
        while (SymbolStartSample < _samplesSent + samples && (_pulsesSent < _pulsesLoaded || TryLoadBlock()))
        {
            int slot = _block[_pulsesSent / layout.Repeat % _block.Length];
            double start = (_pulsesSent * layout.SymbolSlots + slot) * layout.SamplesPerSlot - _samplesSent;
            double end = start + layout.SamplesPerSlot;
            for (int sample = (int)Math.Max(0, start); sample < Math.Min(end, samples); sample++)
            {
                light[sample] += (float)(Math.Min(end, sample + 1) - Math.Max(start, sample));
            }

            if (end > samples)
            {
                break;
            }

            _pulsesSent++;
        }

        block.Length = (int)Math.Clamp(_endSample - _samplesSent, 0, samples);
        _samplesSent += block.Length;

        // Light from 0 to 1 becomes a drive from -1 to 1, or one with no mean.
        double dark = removesMean ? -1.0 / (layout.SymbolSlots - 1) : -1;
        Quantizer.Apply((float)(Level * (1 - dark)), (float)(Level * dark), bits: 0, light);
        return block.Length > 0;
    }

    private double SymbolStartSample => _pulsesSent * layout.SymbolSlots * layout.SamplesPerSlot;

    private bool TryLoadBlock()
    {
        ReadOnlySpan<byte> next = _symbols.NextBlock();
        if (next.IsEmpty)
        {
            _endSample = (long)Math.Ceiling(SymbolStartSample) + tailSamples;
            return false;
        }

        next.CopyTo(_block);
        _pulsesLoaded += _block.Length * layout.Repeat;
        return true;
    }
}
