namespace FsoLink.Dsp;

/// <summary>How many channels a stream has, and whether its samples are complex.</summary>
/// <param name="Channels">Signals side by side, such as one for each aperture.</param>
/// <param name="IsComplex">Whether each sample is an I and a Q.</param>
public readonly record struct SampleLayout(int Channels, bool IsComplex)
{
    [Experimental("FsoLinkInternal")]
    public static SampleLayout SingleReal => new(1, false);

    [Experimental("FsoLinkInternal")]
    public int PlanesPerChannel => IsComplex ? 2 : 1;

    /// <summary>The floats in one instant: each channel's value, or its I and then its Q.</summary>
    public int Planes => Channels * PlanesPerChannel;
}
