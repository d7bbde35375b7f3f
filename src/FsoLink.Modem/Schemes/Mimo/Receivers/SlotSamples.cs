using FsoLink.Dsp;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// One frame of every stream through the matched filter, twice a slot. Each stream has a row at the slots' own
/// instants, then a row half a slot earlier.
/// </summary>
internal sealed class SlotSamples
{
    /// <summary>Slots of a row before the body, which are the end of the sync header.</summary>
    public const int Lead = 160;

    /// <summary>Slots of a row after the body.</summary>
    public const int Trail = 32;

    // One phase serves a segment. At 100 ppm its ends are off by 0.006 slots.
    private const int SegmentSlots = 128;

    private readonly int _bodySlots;
    private readonly int _samplesPerSlot;
    private readonly SymbolSampler _sampler;
    private readonly float[][] _rows;
    private bool _hasMargins;

    public SlotSamples(SlotScheme scheme, int streams)
    {
        _bodySlots = scheme.Frame.BodySlots;
        _samplesPerSlot = scheme.SyncHeader.SamplesPerSymbol;
        _sampler = new SymbolSampler(_samplesPerSlot);
        RowLength = Lanes.Pad(Lead + _bodySlots + Trail);
        _rows = [.. Enumerable.Range(0, streams).Select(_ => new float[2 * RowLength])];
    }

    public int RowLength { get; }

    public int Streams => _rows.Length;

    /// <summary>Both rows, from this slot of the body on.</summary>
    public ReadOnlySpan<float> From(int stream, int slot) => _rows[stream].AsSpan(Lead + slot);

    /// <summary>Reads the body, and as much around it as an <see cref="AligningEqualizer"/> needs.</summary>
    /// <param name="frame">Which.</param>
    /// <param name="isOnTimeOnly">The second row is left as it was, for a receiver that has no filter.</param>
    public void ReadBody(in FoundFrame frame, bool isOnTimeOnly)
    {
        Read(frame, -AligningEqualizer.Reach, _bodySlots + AligningEqualizer.Reach, isOnTimeOnly);
        _hasMargins = false;
    }

    /// <summary>Reads the rest of the rows.</summary>
    public void ReadMargins(in FoundFrame frame)
    {
        if (!_hasMargins)
        {
            Read(frame, -Lead, -AligningEqualizer.Reach);
            Read(frame, _bodySlots + AligningEqualizer.Reach, _bodySlots + Trail);
            _hasMargins = true;
        }
    }

    private void Read(in FoundFrame frame, int firstSlot, int endSlot, bool isOnTimeOnly = false)
    {
        for (int stream = 0; stream < _rows.Length; stream++)
        {
            SampleHistory history = frame.Streams[stream];
            float origin = history[frame.Clock.Position.Whole];
            for (int start = firstSlot; start < endSlot; start += SegmentSlots)
            {
                int count = Math.Min(SegmentSlots, endSlot - start);
                SamplePosition middle = frame.Clock.Ahead(start + count / 2.0);
                SamplePosition first = middle + (frame.SkewSamples[stream] - count / 2.0 * _samplesPerSlot);
                Span<float> onTime = _rows[stream].AsSpan(Lead + start, count);
                Span<float> between = _rows[stream].AsSpan(RowLength + Lead + start, count);
                if (isOnTimeOnly)
                {
                    _sampler.Read(history, first, origin, onTime);
                }
                else
                {
                    _sampler.ReadTwice(history, first, origin, onTime, between);
                }
            }
        }
    }
}
