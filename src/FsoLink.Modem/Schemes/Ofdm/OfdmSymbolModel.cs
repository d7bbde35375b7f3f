namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// OFDM at symbol fidelity, as in the paper: each time sample is clipped or squared, faded and given noise. The
/// receiver knows each symbol's mean fade, and takes what the fade does within a symbol as noise.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record OfdmSymbolModel(OfdmSettings Settings) : ISymbolModel
{
    /// <summary>What a receiver that cannot see the fades assumes of every symbol's. Null if it sees them.</summary>
    public FadeMoments? Assumed { get; init; }

    public double SnrAtUnitCodedBitEnergy
    {
        get
        {
            var grid = new OfdmGrid(Settings, bodyBits: 1);
            double bitsPerCell = (double)grid.BitsPerSymbol / (grid.Subcarriers.Length - grid.Pilots.Length);
            return bitsPerCell / Math.Pow(new OfdmOptics(grid).Gain, 2);
        }
    }

    public int SamplesPerFade => 1;

    public ISymbolLink CreateLink(int bits) => new OfdmSymbolLink(new OfdmGrid(Settings, bits), Assumed);
}
