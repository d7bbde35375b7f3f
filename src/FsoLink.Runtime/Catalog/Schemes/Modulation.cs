using FsoLink.Modem;

namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>Builds a scheme for frames of so many coded bits at this code rate.</summary>
[Experimental("FsoLinkInternal")]
public delegate IScheme SchemeFactory(int bodyBits, double codeRate);

/// <summary>One value of modulation.kind, with its settings checked.</summary>
/// <param name="Symbols">Its model at symbol fidelity.</param>
/// <param name="Waveform">Null if it has no waveform.</param>
[Experimental("FsoLinkInternal")]
public sealed record Modulation(ISymbolModel Symbols, SchemeFactory? Waveform)
{
    /// <summary>Null where the profile's name says it all.</summary>
    public string? Description { get; init; }

    /// <summary>With no code, a frame at symbol fidelity.</summary>
    public int UncodedBits { get; init; } = 1024;

    /// <summary>With no code, a frame on the air has at least this many bits.</summary>
    public int LeastUncodedFrameBits { get; init; }

    /// <summary>
    /// Whether some places in a frame are always worse than others, so that its codewords must share them.
    /// </summary>
    public bool MixesCodewords { get; init; }

    /// <summary>Writes into a recording's profile whatever was read from a file.</summary>
    public Func<LinkProfile, LinkProfile> Pin { get; init; } = profile => profile;
}
