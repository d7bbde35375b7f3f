namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>Decides what each adaptive frame carries, on the transmitter's thread.</summary>
[Experimental("FsoLinkInternal")]
public interface IFramePlanner
{
    /// <summary>Frames with a payload so far.</summary>
    long PayloadFrames { get; }

    /// <summary>Whether only what closes a transmission is left to send.</summary>
    bool IsEnding { get; }

    /// <summary>Writes the next frame's header, and its segments one after another. False at the end.</summary>
    bool TryPlan(out AdaptiveHeader header, Span<byte> segments);

    /// <summary>The transmitter has given so many samples in all.</summary>
    void OnSent(long samples) { }
}
