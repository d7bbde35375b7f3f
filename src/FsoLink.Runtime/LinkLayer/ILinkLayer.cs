using FsoLink.Modem.Formats;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.LinkLayer;

/// <summary>
/// Bytes to payloads and back, at one end of a link. It knows nothing of how payloads travel. Both directions are in
/// one object, so that what arrives can decide what is sent; they are called from different threads.
/// </summary>
/// <remarks>Closing it, from any thread, ends the source, even one that is waiting for input.</remarks>
internal interface ILinkLayer : IClosable
{
    /// <summary>Null at an end that only receives.</summary>
    IPayloadSource? Source { get; }

    /// <summary>Null if it has no use for what arrives.</summary>
    IPayloadSink? Sink { get; }

    /// <summary>
    /// Called once, when the link has ended. Completes its output, and adds to the report how that went.
    /// </summary>
    LinkReport Finish(LinkReport report);
}

/// <summary>Takes the payloads whose check held: in order, each once, on one thread.</summary>
[Experimental("FsoLinkInternal")]
public interface IPayloadSink
{
    /// <summary>A gap in the slots' numbers means that frames were lost.</summary>
    void OnPayload(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload);

    /// <summary>No more payloads are at hand for now.</summary>
    void Flush();
}
