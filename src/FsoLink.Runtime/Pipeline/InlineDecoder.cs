using FsoLink.Modem.Framing;

namespace FsoLink.Runtime.Pipeline;

/// <summary>Decodes on the receiver's own thread, for work that is already spread over the cores.</summary>
internal sealed class InlineDecoder(FrameFormat format, FrameTally tally) : ICodedFrameSink
{
    private readonly FrameDecoder _decoder = new(format);
    private readonly byte[] _payload = new byte[format.PayloadBytes];

    public void OnFrame(FrameSlot slot, ReadOnlySpan<float> llrs) => tally.AddDecoded(slot, _decoder.Decode(slot, llrs, _payload), _payload);

    public void OnLost(FrameSlot first, long count) => tally.AddLost(first, count);
}
