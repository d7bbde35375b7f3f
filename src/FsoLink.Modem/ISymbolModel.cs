using FsoLink.Dsp;

namespace FsoLink.Modem;

/// <summary>
/// A scheme at symbol fidelity: the paper's equation, with timing and channel known to the receiver. Immutable.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface ISymbolModel
{
    /// <summary>The SNR at which each coded bit has an energy of N0.</summary>
    double SnrAtUnitCodedBitEnergy { get; }

    /// <summary>
    /// The time, in samples of the waveform, that one fade value stands for. Independent fades last this long.
    /// </summary>
    int SamplesPerFade { get; }

    /// <summary>Fades at one instant: one for each aperture x lasers + laser.</summary>
    int Paths => 1;

    /// <summary>2 if a word is sent in two parts, some time apart.</summary>
    int Blocks => 1;

    /// <summary>Each thread needs its own.</summary>
    ISymbolLink CreateLink(int bits);
}

/// <summary>Carries blocks of one length.</summary>
[Experimental("FsoLinkInternal")]
public interface ISymbolLink
{
    /// <summary>How many fade values a block takes on each path.</summary>
    int Fades { get; }

    /// <summary>
    /// Sends the bits through noise of this SNR, and through fades in equal rows: one for each block x paths + path.
    /// </summary>
    void Transmit(
        ReadOnlySpan<ulong> bits,
        ReadOnlySpan<float> fades,
        double snr,
        VectorRandom noise,
        Span<float> llrs
    );
}
