using FsoLink.Modem.Framing;

namespace FsoLink.Runtime.Pipeline;

/// <summary>A pooled run of consecutive frames on its way through a decoder thread.</summary>
internal sealed class FrameBatch
{
    /// <summary>Large enough that waking a thread costs little beside the decoding.</summary>
    public const int TargetLlrs = 1 << 16;

    private readonly FrameFormat _format;
    private readonly Entry[] _entries;
    private readonly float[] _llrs;
    private readonly byte[] _payloads;

    public FrameBatch(FrameFormat format)
    {
        _format = format;
        _entries = new Entry[Math.Max(1, TargetLlrs / format.BodyValues)];
        _llrs = new float[_entries.Length * format.BodyValues];
        _payloads = new byte[_entries.Length * format.PayloadBytes];
    }

    public int Count { get; private set; }

    public bool IsFull => Count == _entries.Length;

    public void AddFrame(FrameSlot slot, ReadOnlySpan<float> llrs)
    {
        llrs.CopyTo(Llrs(Count));
        _entries[Count++] = new Entry { Slot = slot };
    }

    public void AddLost(FrameSlot first, long count) => _entries[Count++] = new Entry { Slot = first, LostFrames = count };

    public void Decode(FrameDecoder decoder)
    {
        for (int i = 0; i < Count; i++)
        {
            if (_entries[i].LostFrames == 0)
            {
                _entries[i].Verdict = decoder.Decode(_entries[i].Slot, Llrs(i), Payload(i));
            }
        }
    }

    /// <summary>Hands the frames over in order, and empties the batch.</summary>
    public void Deliver(FrameTally tally)
    {
        for (int i = 0; i < Count; i++)
        {
            if (_entries[i].LostFrames == 0)
            {
                tally.AddDecoded(_entries[i].Slot, _entries[i].Verdict, Payload(i));
            }
            else
            {
                tally.AddLost(_entries[i].Slot, _entries[i].LostFrames);
            }
        }

        Count = 0;
    }

    private Span<float> Llrs(int index) => _llrs.AsSpan(index * _format.BodyValues, _format.BodyValues);

    private Span<byte> Payload(int index) => _payloads.AsSpan(index * _format.PayloadBytes, _format.PayloadBytes);

    private struct Entry
    {
        public FrameSlot Slot;
        public long LostFrames;
        public FrameVerdict Verdict;
    }
}
