namespace FsoLink.Modem;

/// <summary>Photon levels as a receiver has measured them, summed over frames.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct PhotonTotals(long Frames, double SignalSum, double BackgroundSum)
{
    /// <summary>In a pulse. Null if no frame was found, or the detector does not count.</summary>
    public double? Signal => Frames > 0 ? SignalSum / Frames : null;

    /// <summary>In a slot.</summary>
    public double? Background => Frames > 0 ? BackgroundSum / Frames : null;

    public PhotonTotals Since(PhotonTotals then) =>
        new(Frames - then.Frames, SignalSum - then.SignalSum, BackgroundSum - then.BackgroundSum);

    internal PhotonTotals With(double signal, double background) =>
        new(Frames + 1, SignalSum + signal, BackgroundSum + background);
}
