using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Coding.Ldpc;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>Decodes one segment from its LLRs, in any mode. Each thread needs one.</summary>
[Experimental("FsoLinkInternal")]
public sealed class SegmentDecoder
{
    private const int Iterations = 30;

    // Min-sum overrates checks whose inputs are all alike, as OOK's are at a low rate. These did best for each mode.
    private static readonly float[] CheckScales = [0.48f, 0.5f, 0.53f, 0.56f, 0.58f, 0.6f, 0.64f, 0.72f, 0.68f, 0.72f];
    private const float OtherCheckScale = 0.75f;

    // OOK's LLRs are small at its thresholds, and would be lost to the decoder's rounding.
    private const float OokGain = 1.5f;

    private readonly IBlockDecoder[] _decoders = [.. AdaptiveMode.All.Select(CreateDecoder)];
    private readonly float[] _scaled = new float[Segment.MostCodeBits];

    /// <summary>The last one that was decoded.</summary>
    internal Segment Segment { get; } = new();

    /// <summary>Writes the best guess at the payload, and says whether its CRC holds.</summary>
    public bool TryDecode(ReadOnlySpan<float> llrs, AdaptiveMode mode, int session, ushort number, Span<byte> payload)
    {
        if (mode.BitsPerSymbol == 1)
        {
            TensorPrimitives.Multiply(llrs, OokGain, _scaled);
            llrs = _scaled.AsSpan(0, llrs.Length);
        }

        _decoders[mode.Index].Decode(llrs, Segment.Message);
        Segment.Payload.CopyTo(payload);
        return Segment.Holds(session, number);
    }

    private static IBlockDecoder CreateDecoder(AdaptiveMode mode)
    {
        float scale = mode.Index < CheckScales.Length ? CheckScales[mode.Index] : OtherCheckScale;
        return RateCompatibleCode.CreateDecoder(
            mode.Columns,
            new LdpcDecoding(SumProduct: false, Layered: true, Iterations, scale)
        );
    }
}
