using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Coding.Scppm;

namespace FsoLink.Modem.Formats.Hpe;

/// <summary>Decodes codewords one by one, and counts their errors before and after the code.</summary>
internal sealed class HpeDecoder(ScppmCode code, int mostIterations) : IFrameDecoder
{
    private readonly ScppmDecoder _decoder = new(code, mostIterations);
    private readonly byte[] _expected = new byte[code.BlockBytes];
    private readonly byte[] _sent = new byte[code.Symbols];

    public int FramesPerBatch => 1;

    public void Decode(SoftFrames frames)
    {
        for (int frame = 0; frame < frames.Count; frame++)
        {
            frames.Verdict(frame) = Judge(frames.Slot(frame), frames.SoftValues(frame), frames.Payload(frame));
        }
    }

    private FrameVerdict Judge(in FrameSlot slot, ReadOnlySpan<float> softValues, Span<byte> block)
    {
        if (_decoder.Decode(softValues, block))
        {
            PayloadKind kind = TestBlock.NumberOf(code, block) is null ? PayloadKind.Data : PayloadKind.Test;
            return CountChannelErrors(block, softValues) with { Kind = kind };
        }

        if (!slot.IsTest)
        {
            return default;
        }

        TestBlock.Fill(code, slot.Number, _expected);
        int bitErrors = (int)TensorPrimitives.HammingBitDistance<byte>(_expected, block);
        return CountChannelErrors(_expected, softValues) with { BitErrors = bitErrors };
    }

    // Each symbol is taken to be in the first of its likeliest slots, so one with no photon is a guess.
    private FrameVerdict CountChannelErrors(ReadOnlySpan<byte> block, ReadOnlySpan<float> softValues)
    {
        code.Encode(block, _sent);
        int errors = 0;
        for (int symbol = 0; symbol < _sent.Length; symbol++)
        {
            ReadOnlySpan<float> slots = softValues.Slice(symbol * code.Order, code.Order);
            errors += BitOperations.PopCount((uint)(TensorPrimitives.IndexOfMax(slots) ^ _sent[symbol]));
        }

        return new FrameVerdict(Kind: null, BitErrors: 0, ScppmCode.CodeBits, errors);
    }
}
