using FsoLink.Modem.Formats.Version1;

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
    private int _frames;

    public FrameBatch(FrameFormat format, int capacity)
    {
        _format = format;
        _entries = new Entry[capacity];
        _llrs = new float[_entries.Length * format.BodyValues];
        _payloads = new byte[_entries.Length * format.PayloadBytes];
    }

    public int Count { get; private set; }

    public bool IsFull => Count == _entries.Length;

    public static int FramesFor(FrameFormat format) => Math.Max(1, TargetLlrs / format.BodyValues);

    public void AddFrame(FrameSlot slot, ReadOnlySpan<float> llrs)
    {
        llrs.CopyTo(Llrs(_frames++));
        _entries[Count++] = new Entry { Slot = slot };
    }

    public void AddLost(FrameSlot first, long count) =>
        _entries[Count++] = new Entry { Slot = first, LostFrames = count };

    public void Decode(FrameDecoder decoder)
    {
        decoder.Decode(_llrs.AsSpan(0, _frames * _format.BodyValues));
        for (int i = 0, frame = 0; i < Count; i++)
        {
            if (_entries[i].LostFrames == 0)
            {
                _entries[i].Verdict = decoder.Judge(frame, _entries[i].Slot, Llrs(frame++), Payload(i));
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
        _frames = 0;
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
