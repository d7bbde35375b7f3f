namespace FsoLink.Optics;

/// <summary>
/// Plane-wave scintillation at a point receiver, with no inner scale. Equation numbers are those of Cao et al.
/// </summary>
public static class Turbulence
{
    /// <summary>The strength of the turbulence along a path, from Cn2 in m^(-2/3), eq. 6.</summary>
    public static double RytovVariance(double cn2, double distanceMetres, double wavelengthMetres) =>
        1.23 * cn2 * Math.Pow(2 * Math.PI / wavelengthMetres, 7.0 / 6) * Math.Pow(distanceMetres, 11.0 / 6);

    /// <summary>The effective number of large eddies, eq. 4.</summary>
    public static double Alpha(double rytovVariance) =>
        1 / (Math.Exp(0.49 * rytovVariance / Math.Pow(1 + 1.11 * Math.Pow(rytovVariance, 1.2), 7.0 / 6)) - 1);

    /// <summary>The effective number of small eddies, eq. 5.</summary>
    public static double Beta(double rytovVariance) =>
        1 / (Math.Exp(0.51 * rytovVariance / Math.Pow(1 + 0.69 * Math.Pow(rytovVariance, 1.2), 5.0 / 6)) - 1);

    /// <summary>The variance of gamma-gamma fading over its squared mean.</summary>
    public static double ScintillationIndex(double alpha, double beta) => 1 / alpha + 1 / beta + 1 / (alpha * beta);
}
