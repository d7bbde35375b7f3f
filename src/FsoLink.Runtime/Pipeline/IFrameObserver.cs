using FsoLink.Modem;
using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.Pipeline;

/// <summary>Is shown every frame of a link. Its two calls may come from different threads, each in order.</summary>
[Experimental("FsoLinkInternal")]
public interface IFrameObserver
{
    /// <summary>Null if it has no use for equalised symbols, which take time to work out.</summary>
    SymbolTap? OnSymbols { get; }

    /// <summary>A frame that counts as received or as failed.</summary>
    void OnDecoded(
        in FrameSlot slot,
        in FrameVerdict verdict,
        ReadOnlySpan<float> softValues,
        ReadOnlySpan<byte> payload
    );
}
