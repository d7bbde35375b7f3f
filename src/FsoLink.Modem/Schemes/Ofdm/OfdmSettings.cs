namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>How a bipolar OFDM signal becomes light.</summary>
[Experimental("FsoLinkInternal")]
public enum OfdmVariant
{
    /// <summary>
    /// The intensity is the signal plus a bias, clipped at both rails. The paper's biased and clipped schemes differ
    /// only in the bias.
    /// </summary>
    Intensity,

    /// <summary>The field is the signal plus a carrier, and the photodiode squares it.</summary>
    Unclipped,

    /// <summary>Only odd subcarriers are used, so clipping at zero disturbs only the even ones.</summary>
    Aco,
}

[Experimental("FsoLinkInternal")]
public enum EdgeWindow
{
    RaisedCosine,
    BlackmanHarris,
    Kaiser,
}

/// <summary>
/// An OFDM signal. Lengths are in samples at the front end's rate, and frequencies in bins of the transform.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record OfdmSettings(OfdmVariant Variant, int TransformLength, int[] BandStartBins, int SubcarriersPerBand)
{
    public required int PrefixSamples { get; init; }

    public required int SuffixSamples { get; init; }

    /// <summary>Each symbol rises over this many samples, while the one before falls.</summary>
    public required int EdgeSamples { get; init; }

    public required EdgeWindow Window { get; init; }

    /// <summary>In standard deviations of the signal.</summary>
    public required double Bias { get; init; }

    /// <summary>The upper rail above the bias, in standard deviations.</summary>
    public required double Clip { get; init; }

    /// <summary>Whether an unclipped field has I and Q.</summary>
    public required bool SingleSideband { get; init; }

    public required int BitsPerSubcarrier { get; init; }

    /// <summary>Max-star, as opposed to max-log.</summary>
    public required bool ExactLlrs { get; init; }

    /// <summary>If given, bits and power are loaded by these, as measured with equal power.</summary>
    public double[]? SubcarrierSnrDb { get; init; }

    public double GapDb { get; init; }

    public int SymbolSamples => TransformLength + PrefixSamples + SuffixSamples + EdgeSamples;

    /// <summary>The bins in use, rising.</summary>
    public int[] Bins =>
        [
            .. BandStartBins
                .SelectMany(start => Enumerable.Range(start, SubcarriersPerBand))
                .Where(bin => Variant != OfdmVariant.Aco || bin % 2 == 1),
        ];
}
