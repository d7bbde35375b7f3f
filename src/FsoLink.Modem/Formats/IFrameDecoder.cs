namespace FsoLink.Modem.Formats;

/// <summary>Decodes frames, checks them, and counts their errors before and after the code.</summary>
[Experimental("FsoLinkInternal")]
public interface IFrameDecoder
{
    /// <summary>How many frames it is worth waiting for.</summary>
    int FramesPerBatch { get; }

    /// <summary>Writes each frame's payload and verdict. Neither depends on the other frames of the batch.</summary>
    void Decode(SoftFrames frames);
}

/// <summary>What decoding a frame gave.</summary>
/// <param name="Kind">Null if the frame's check failed.</param>
/// <param name="BitErrors">Wrong payload bits, where the payload is known.</param>
/// <param name="ChannelBits">Coded bits that arrived and whose true value is known.</param>
/// <param name="ChannelBitErrors">Of those, the ones whose LLR had the wrong sign.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct FrameVerdict(PayloadKind? Kind, int BitErrors, int ChannelBits, int ChannelBitErrors)
{
    /// <summary>
    /// A bit for each part of the frame that failed a check of its own, and can be sent again. Such a frame is no
    /// outage.
    /// </summary>
    public uint FailedSegments { get; init; }
}
