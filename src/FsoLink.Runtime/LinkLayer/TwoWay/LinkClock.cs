namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>An end's time: the samples that its transmitter has given. Any thread may read it.</summary>
internal sealed class LinkClock
{
    private long _samples;

    public long Samples
    {
        get => Volatile.Read(ref _samples);
        set => Volatile.Write(ref _samples, value);
    }
}
