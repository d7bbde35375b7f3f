using System.Numerics.Tensors;
using FsoLink.Coding;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>Decodes each segment of a frame by itself. The frame holds if they all do.</summary>
internal sealed class AdaptiveDecoder : IFrameDecoder
{
    private readonly SegmentDecoder _decoder = new();
    private readonly byte[] _testPayload = new byte[AdaptiveFrame.MostSegments * Segment.Bytes];
    private readonly ulong[] _received = new ulong[PackedBits.Words(Segment.MostCodeBits)];

    public int FramesPerBatch => 1;

    public void Decode(SoftFrames frames)
    {
        for (int frame = 0; frame < frames.Count; frame++)
        {
            frames.Verdict(frame) = Decode(frames.Slot(frame), frames.SoftValues(frame), frames.Payload(frame));
        }
    }

    private FrameVerdict Decode(in FrameSlot slot, ReadOnlySpan<float> softValues, Span<byte> payload)
    {
        AdaptiveHeader header = FrameSummary.Of(softValues).Header;
        AdaptiveMode mode = header.Mode;
        Span<byte> expected = _testPayload.AsSpan(0, slot.IsTest ? payload.Length : 0);
        TestPayload.Fill(slot.Number, expected);
        uint failed = 0;
        int channelBits = 0;
        int channelBitErrors = 0;
        for (int index = 0; index < header.Segments.Count; index++)
        {
            ReadOnlySpan<float> llrs = FrameSummary.Llrs(softValues, mode, index);
            ushort number = header.Segments.NumberAt(index);
            bool holds = _decoder.TryDecode(
                llrs,
                mode,
                header.Session,
                number,
                payload.Slice(index * Segment.Bytes, Segment.Bytes)
            );
            failed |= holds ? 0 : 1u << index;
            if (slot.IsTest)
            {
                expected.Slice(index * Segment.Bytes, Segment.Bytes).CopyTo(_decoder.Segment.Payload);
            }

            if (holds || slot.IsTest)
            {
                PackedBits.FromSigns(llrs, _received);
                channelBits += llrs.Length;
                channelBitErrors += PackedBits.CountDifferences(
                    _decoder.Segment.Encode(header.Session, number, mode),
                    _received,
                    llrs.Length
                );
            }
        }

        PayloadKind kind = header.IsTwoWay ? PayloadKind.Segments : OneWayControl.Of(header).Kind;
        int bitErrors = (int)TensorPrimitives.HammingBitDistance<byte>(expected, payload[..expected.Length]);
        return new FrameVerdict(failed == 0 ? kind : null, bitErrors, channelBits, channelBitErrors)
        {
            FailedSegments = header.IsTwoWay ? failed : 0,
        };
    }
}
