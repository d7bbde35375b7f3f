using FsoLink.Modem.Estimation;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>A frame whose sync header has been found.</summary>
/// <param name="Header">What it says.</param>
/// <param name="Streams">Every received stream. Each holds the whole frame, and a margin on both sides.</param>
/// <param name="Sync">
/// The sync header's symbols, from the stream where it was found, and that stream's equaliser and noise.
/// </param>
/// <param name="Fit">
/// Their level, and their amplitude, which is that of an intensity of one and is negative if inverted.
/// </param>
/// <param name="Clock">It stands at the start of the body, and counts the sync header's symbols.</param>
/// <param name="SkewSamples">How much later than the clock each stream is.</param>
internal readonly record struct FoundFrame(
    FrameHeader Header,
    SampleHistory[] Streams,
    SyncHeaderReader Sync,
    Moments Fit,
    SymbolClock Clock,
    double[] SkewSamples
);

/// <summary>The part of a demodulator that is a scheme's own.</summary>
internal interface IBodyReader
{
    /// <summary>
    /// Keeps a burst of confident nonsense, such as follows lost samples, from outvoting the sound bits of a codeword.
    /// </summary>
    const float MaxLlr = 16;

    /// <summary>
    /// What the last body showed of one laser's mean and the noise per dimension. Null leaves that to the sync header.
    /// </summary>
    (double Amplitude, double NoiseVariance)? Measured => null;

    /// <summary>Gives the body's LLRs, and leaves the clock at the start of the next frame.</summary>
    Span<float> Read(in FoundFrame frame);

    /// <summary>Adds the last body's equalised symbols, as <see cref="SignalStatus.OnSymbols"/> takes them.</summary>
    void AddSymbols(List<float> symbols);
}
