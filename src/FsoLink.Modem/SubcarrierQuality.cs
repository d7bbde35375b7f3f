namespace FsoLink.Modem;

/// <summary>
/// Signal and error power on each subcarrier, from known cells. One thread writes it; others may read it for display.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SubcarrierQuality(int subcarriers)
{
    // There is one known cell per frame, so neighbours pool theirs.
    private const int NeighboursPooled = 2;

    private readonly double[] _signal = new double[subcarriers];
    private readonly double[] _error = new double[subcarriers];

    public bool IsMeasured => _error[0] > 0;

    /// <summary>The rms error vector, before equalising, over the rms symbol.</summary>
    public double Evm => Math.Sqrt(_error.Sum() / _signal.Sum());

    /// <summary>Es over noise and distortion, for cells of unit power.</summary>
    public double[] SnrDb() => [.. Enumerable.Range(0, subcarriers).Select(SnrDbOf)];

    /// <summary>A copy that holds only what came after an earlier copy.</summary>
    public SubcarrierQuality Since(SubcarrierQuality? earlier)
    {
        var since = new SubcarrierQuality(subcarriers);
        for (int index = 0; index < subcarriers; index++)
        {
            since.Add(
                index,
                _signal[index] - (earlier?._signal[index] ?? 0),
                _error[index] - (earlier?._error[index] ?? 0)
            );
        }

        return since;
    }

    internal void Add(int subcarrier, double signalPower, double errorPower)
    {
        _signal[subcarrier] += signalPower;
        _error[subcarrier] += errorPower;
    }

    private double SnrDbOf(int subcarrier)
    {
        int first = Math.Max(0, subcarrier - NeighboursPooled);
        int end = Math.Min(subcarriers, subcarrier + NeighboursPooled + 1);
        return 10 * Math.Log10(_signal[subcarrier] / _error[first..end].Average());
    }
}
