using System.Diagnostics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats;

/// <summary>A reusable batch of received frames of any lengths, with room for what they decode to.</summary>
[Experimental("FsoLinkInternal")]
public sealed class SoftFrames(int mostFrames, int mostSoftValues, int mostPayloadBytes)
{
    private readonly FrameSlot[] _slots = new FrameSlot[mostFrames];
    private readonly FrameVerdict[] _verdicts = new FrameVerdict[mostFrames];
    private readonly AlignedFloats _softValues = new(mostSoftValues);
    private readonly byte[] _payloads = new byte[mostPayloadBytes];

    // Frame i lies between starts i and i + 1.
    private readonly int[] _valueStarts = new int[mostFrames + 1];
    private readonly int[] _payloadStarts = new int[mostFrames + 1];

    public int Count { get; private set; }

    public int SoftValueCount => _valueStarts[Count];

    /// <summary>Those of every frame, one frame after another, for a decoder that takes many words at once.</summary>
    internal ReadOnlySpan<float> AllSoftValues => _softValues.Span[..SoftValueCount];

    public bool HasRoomFor(int softValues, int payloadBytes) =>
        Count < _slots.Length
        && softValues <= _softValues.Span.Length - _valueStarts[Count]
        && payloadBytes <= _payloads.Length - _payloadStarts[Count];

    public void Add(in FrameSlot slot, ReadOnlySpan<float> softValues)
    {
        Debug.Assert(HasRoomFor(softValues.Length, slot.PayloadBytes));
        softValues.CopyTo(_softValues.Span[_valueStarts[Count]..]);
        _slots[Count] = slot;
        _valueStarts[Count + 1] = _valueStarts[Count] + softValues.Length;
        _payloadStarts[Count + 1] = _payloadStarts[Count] + slot.PayloadBytes;
        Count++;
    }

    public void Clear() => Count = 0;

    public ref readonly FrameSlot Slot(int frame) => ref _slots[frame];

    public ReadOnlySpan<float> SoftValues(int frame) => _softValues.Span[_valueStarts[frame].._valueStarts[frame + 1]];

    /// <summary>For the decoder to write.</summary>
    public Span<byte> Payload(int frame) => _payloads.AsSpan(_payloadStarts[frame].._payloadStarts[frame + 1]);

    /// <summary>For the decoder to write.</summary>
    public ref FrameVerdict Verdict(int frame) => ref _verdicts[frame];
}
