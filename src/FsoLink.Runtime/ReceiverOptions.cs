using FsoLink.Dsp;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime;

/// <summary>Is shown something of one frame. The span is valid only during the call.</summary>
/// <param name="frameNumber">Counted from 0 in each transmission.</param>
/// <param name="values">What the tap is for.</param>
public delegate void FrameTap<T>(long frameNumber, ReadOnlySpan<T> values);

/// <summary>What a <see cref="LinkReceiver"/> is given, and where its results go. Taps run inside its calls.</summary>
public sealed record ReceiverOptions
{
    /// <summary>Of the samples. By default one channel for each aperture, and complex on a subcarrier.</summary>
    public SampleLayout? Layout { get; init; }

    /// <summary>Takes the bytes of a stream that was sent. It is left open.</summary>
    public Stream? Output { get; init; }

    /// <summary>
    /// Is shown each frame's LLRs, de-interleaved, one codeword after another, as the decoder of
    /// <see cref="Link.CreateCode"/> takes them. Where one decoder also detects, these are its own inputs instead.
    /// </summary>
    public FrameTap<float>? OnLlrs { get; init; }

    /// <summary>
    /// Is shown each frame's equalised symbols as they were on the air: before de-interleaving, and still whitened. One
    /// carrier gives each laser's drive in each slot, where -1 is dark and +1 the full swing. OFDM gives I and Q of
    /// each data subcarrier in each symbol.
    /// </summary>
    public FrameTap<float>? OnSymbols { get; init; }

    /// <summary>Is shown the payload of each frame whose CRC held.</summary>
    public FrameTap<byte>? OnPayload { get; init; }

    /// <summary>Takes the place of the taps.</summary>
    [Experimental("FsoLinkInternal")]
    public IFrameObserver? Observer { get; init; }
}
