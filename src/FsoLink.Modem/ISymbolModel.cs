using FsoLink.Dsp;

namespace FsoLink.Modem;

/// <summary>A scheme at symbol fidelity: the paper's equation, with timing and channel known to the receiver. Immutable.</summary>
internal interface ISymbolModel
{
    /// <summary>The SNR at which each coded bit has an energy of N0.</summary>
    double SnrAtUnitCodedBitEnergy { get; }

    /// <summary>The time, in samples of the waveform, that one fade value stands for. Independent fades last this long.</summary>
    int SamplesPerFade { get; }

    /// <summary>Each thread needs its own.</summary>
    ISymbolLink CreateLink(int bits);
}

/// <summary>Carries blocks of one length.</summary>
internal interface ISymbolLink
{
    /// <summary>How many fade values a block takes.</summary>
    int Fades { get; }

    /// <summary>Sends one bit for each LLR through the given fades and noise of this SNR.</summary>
    void Transmit(ReadOnlySpan<ulong> bits, ReadOnlySpan<float> fades, double snr, VectorRandom noise, Span<float> llrs);
}
