using MathNet.Numerics;

namespace FsoLink.Optics.Fading;

/// <summary>
/// A Gaussian beam that wanders over a round aperture: h = A0 exp(-2 r^2 / w_eq^2), with r Rician (Farid and
/// Hranilovic's model).
/// </summary>
/// <param name="BeamRadiusMetres">At the receiver.</param>
/// <param name="ApertureRadiusMetres">Of the receiver.</param>
/// <param name="JitterMetres">The standard deviation of the beam's centre along each axis.</param>
/// <param name="BoresightMetres">The fixed offset of the beam's centre.</param>
public sealed record PointingGeometry(
    double BeamRadiusMetres,
    double ApertureRadiusMetres,
    double JitterMetres,
    double BoresightMetres
)
{
    /// <summary>A0, the share of the power that is collected when the beam is centred.</summary>
    public double CentredFraction => Math.Pow(SpecialFunctions.Erf(V), 2);

    internal double EquivalentBeamRadiusMetres =>
        BeamRadiusMetres * Math.Sqrt(Math.Sqrt(Math.PI) * SpecialFunctions.Erf(V) / (2 * V * Math.Exp(-V * V)));

    /// <summary>The factor on r^2 in the exponent, 2 / w_eq^2.</summary>
    internal double DecayPerSquareMetre => 2 / Math.Pow(EquivalentBeamRadiusMetres, 2);

    /// <summary>The variance of the collected power over its squared mean.</summary>
    public double ScintillationIndex => Math.Exp(LogMoment(2) - 2 * LogMoment(1)) - 1;

    private double V => Math.Sqrt(Math.PI / 2) * ApertureRadiusMetres / BeamRadiusMetres;

    /// <summary>ln E[(h / A0)^order], from the moment-generating function of a non-central chi-square.</summary>
    [Experimental("FsoLinkInternal")]
    public double LogMoment(int order)
    {
        double decay = order * DecayPerSquareMetre;
        double spread = 1 + 2 * decay * JitterMetres * JitterMetres;
        return -decay * BoresightMetres * BoresightMetres / spread - Math.Log(spread);
    }
}
