using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// What the receiver learnt of an adaptive frame. It travels to the decoder and the link layer in the first of the
/// frame's soft values, and each segment's LLRs follow it.
/// </summary>
/// <param name="Header">As it was decoded.</param>
/// <param name="Information">The frame's mean of <see cref="PamInformation.At"/>.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct FrameSummary(AdaptiveHeader Header, Vector3 Information)
{
    public const int SoftValues = 32;
    public const int MostSoftValues = SoftValues + AdaptiveFrame.MostBitsPerSymbol * AdaptiveFrame.MostBodySymbols;

    public static FrameSummary Of(ReadOnlySpan<float> softValues) =>
        MemoryMarshal.Read<FrameSummary>(MemoryMarshal.AsBytes(softValues));

    public static ReadOnlySpan<float> Llrs(ReadOnlySpan<float> softValues, AdaptiveMode mode, int segmentIndex) =>
        softValues.Slice(SoftValues + segmentIndex * mode.SegmentBits, mode.SegmentBits);

    internal void WriteTo(Span<float> softValues) =>
        MemoryMarshal.Write(MemoryMarshal.AsBytes(softValues[..SoftValues]), in this);
}
