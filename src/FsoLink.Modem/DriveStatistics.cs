namespace FsoLink.Modem;

/// <summary>What a multicarrier transmitter has sent. One thread writes it; others may read it for display.</summary>
[Experimental("FsoLinkInternal")]
public sealed class DriveStatistics
{
    private double _peakPowerSum;
    private long _symbols;
    private long _samples;
    private long _clipped;

    /// <summary>Each symbol's peak power before clipping, averaged, over the mean power.</summary>
    public double PaprDb => 10 * Math.Log10(_peakPowerSum / _symbols);

    /// <summary>The share of samples that were clipped at either rail.</summary>
    public double ClippedFraction => (double)_clipped / _samples;

    internal void AddSymbol(double peakOverMeanPower)
    {
        _peakPowerSum += peakOverMeanPower;
        _symbols += 1;
    }

    internal void AddSamples(int samples, int clipped)
    {
        _samples += samples;
        _clipped += clipped;
    }
}
