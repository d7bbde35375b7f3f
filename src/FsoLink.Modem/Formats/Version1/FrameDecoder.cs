using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>Decodes a batch's codewords together, then checks each frame's CRC.</summary>
internal sealed class FrameDecoder(FrameFormat format, int mostFrames) : IFrameDecoder
{
    private readonly IBlockDecoder _decoder = format.Code.CreateDecoder();
    private readonly FrameMessage _message = new(format);
    private readonly ulong[] _sent = new ulong[PackedBits.Words(format.BodyBits)];
    private readonly ulong[] _received = new ulong[PackedBits.Words(format.BodyBits)];
    private readonly float[] _channelLlrs = new float[
        format.Code.BitGroup == BitGroup.Bit ? 0 : mostFrames * format.BodyBits
    ];
    private readonly ulong[] _messages = new ulong[
        mostFrames * format.Codewords * PackedBits.Words(format.Code.MessageBits)
    ];

    public int FramesPerBatch => Math.Clamp(_decoder.BatchSize / format.Codewords, 1, mostFrames);

    public void Decode(SoftFrames frames)
    {
        if (_decoder is not ICodewordDecoder)
        {
            DecodeCodewords(frames.AllSoftValues);
        }

        for (int frame = 0; frame < frames.Count; frame++)
        {
            ReadOnlySpan<float> llrs = frames.SoftValues(frame);
            bool hasBody = _decoder is ICodewordDecoder decoder && TryDecodeBody(decoder, llrs, Messages(frame));
            frames.Verdict(frame) = Judge(frame, frames.Slot(frame), llrs, frames.Payload(frame), hasBody);
        }
    }

    private Span<ulong> Messages(int frame) => _messages.AsSpan(frame * (_messages.Length / mostFrames));

    // True if every codeword was found, and so _sent is the encoding of the messages.
    private bool TryDecodeBody(ICodewordDecoder decoder, ReadOnlySpan<float> llrs, Span<ulong> messages)
    {
        int words = PackedBits.Words(format.Code.MessageBits);
        int bits = format.Code.CodeBits;
        bool foundAll = true;
        for (int i = 0; i < format.Codewords; i++)
        {
            decoder.Decode(llrs.Slice(i * bits, bits), messages.Slice(i * words, words));
            foundAll &= !decoder.Codeword.IsEmpty;
            if (foundAll)
            {
                PackedBits.Copy(decoder.Codeword, 0, bits, _sent, i * bits);
            }
        }

        return foundAll;
    }

    private void DecodeCodewords(ReadOnlySpan<float> llrs)
    {
        int codewords = llrs.Length / format.BodyValues * format.Codewords;
        int words = PackedBits.Words(format.Code.MessageBits);
        int values = format.BodyValues / format.Codewords;
        if (_channelLlrs.Length == 0)
        {
            _decoder.DecodeAll(llrs, codewords, _messages.AsSpan(0, codewords * words));
            return;
        }

        // A decoder that detects by itself also has the LLRs to give.
        for (int i = 0; i < codewords; i++)
        {
            _decoder.Decode(llrs.Slice(i * values, values), _messages.AsSpan(i * words, words));
            _decoder.ChannelLlrs.CopyTo(_channelLlrs.AsSpan(i * format.Code.CodeBits));
        }
    }

    private FrameVerdict Judge(int frame, in FrameSlot slot, ReadOnlySpan<float> llrs, Span<byte> payload, bool hasBody)
    {
        _message.Join(Messages(frame));
        llrs = _channelLlrs.Length > 0 ? _channelLlrs.AsSpan(frame * format.BodyBits, format.BodyBits) : llrs;
        _message.Payload.CopyTo(payload);
        PayloadKind? kind = _message.Verify(slot.Number);
        int bitErrors = 0;
        if (slot.IsTest)
        {
            TestPayload.Fill(slot.Number, _message.Payload);
            ReadOnlySpan<byte> decoded = payload[..format.PayloadBytes];
            bitErrors = decoded.SequenceEqual(_message.Payload)
                ? 0
                : (int)TensorPrimitives.HammingBitDistance(_message.Payload, decoded);
        }
        else if (kind is null)
        {
            return default;
        }

        if (!(hasBody && kind is not null && bitErrors == 0 && _message.HasCleanPadding))
        {
            _message.Seal(slot.Number, kind ?? PayloadKind.Test);
            _message.Encode(_sent);
        }

        PackedBits.FromSigns(llrs, _received);
        int erasures = format.Interleaver is null ? 0 : ForgiveErasures(llrs);
        return new FrameVerdict(
            kind,
            bitErrors,
            format.BodyBits - erasures,
            PackedBits.CountDifferences(_sent, _received, format.BodyBits)
        );
    }

    // An erased bit never arrived, so it is neither right nor wrong.
    private int ForgiveErasures(ReadOnlySpan<float> llrs)
    {
        int erasures = 0;
        for (int start = 0; start < llrs.Length; start += Vector<float>.Count)
        {
            ReadOnlySpan<float> group = llrs.Slice(start, Math.Min(Vector<float>.Count, llrs.Length - start));
            if (group.Length == Vector<float>.Count && !Vector.EqualsAny(Lanes.Reading(group)[0], Vector<float>.Zero))
            {
                continue;
            }

            ulong erased = 0;
            for (int i = 0; i < group.Length; i++)
            {
                erased |= (group[i] == 0 ? 1UL : 0) << (start + i);
            }

            _received[start >> 6] ^= (_received[start >> 6] ^ _sent[start >> 6]) & erased;
            erasures += BitOperations.PopCount(erased);
        }

        return erasures;
    }
}
