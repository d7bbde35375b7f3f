namespace FsoLink.Modem;

/// <summary>
/// All that the apertures saw of one time slot, with the fades and the noise taken into account. The default value is a
/// slot that never arrived, in which all light is equally likely.
/// </summary>
public readonly struct SlotObservation
{
    // The log-likelihood of the light x is z'x - x'Gx / 2.
    private readonly float _z1;
    private readonly float _z2;
    private readonly float _g22;
    private readonly float _g12;

    /// <summary>One laser's light, seen in Gaussian noise.</summary>
    public SlotObservation(float light, float noiseVariance)
        : this(light / noiseVariance, 0, 1 / noiseVariance, 0, 0) { }

    internal SlotObservation(float z1, float z2, float g11, float g22, float g12)
    {
        _z1 = z1;
        _z2 = z2;
        Precision = g11;
        _g22 = g22;
        _g12 = g12;
    }

    /// <summary>With one laser: the light that was sent, plus noise. It is one if the slot never arrived.</summary>
    public float Light => Precision > 0 ? _z1 / Precision : 1;

    /// <summary>With one laser: one over the variance of that noise. It is zero if the slot never arrived.</summary>
    public float Precision { get; }

    /// <summary>How likely it is that this light was sent: a natural logarithm, less a constant of the slot.</summary>
    public float LogLikelihood(float light, float secondLaserLight = 0)
    {
        float first = (_z1 - Precision * light / 2) * light;
        float second = (_z2 - _g22 * secondLaserLight / 2) * secondLaserLight;
        return first + second - _g12 * light * secondLaserLight;
    }
}
