namespace FsoLink.Dsp;

/// <summary>How many channels a stream has, and whether its samples are complex.</summary>
internal readonly record struct SampleLayout(int Channels, bool IsComplex)
{
    public static SampleLayout SingleReal => new(1, false);

    public int PlanesPerChannel => IsComplex ? 2 : 1;

    public int Planes => Channels * PlanesPerChannel;
}
