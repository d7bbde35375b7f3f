using FsoLink.Optics.Fading;
using MathNet.Numerics;

namespace FsoLink.Optics;

/// <summary>From one laser's mean power to one aperture's SNR. Losses are positive, in optical decibels.</summary>
/// <param name="DistanceMetres">The path's length.</param>
/// <param name="WavelengthMetres">The light's.</param>
/// <param name="Cn2">The structure constant of the refractive index, in m^(-2/3).</param>
/// <param name="Pointing">The beam and the aperture.</param>
public sealed record LinkBudget(double DistanceMetres, double WavelengthMetres, double Cn2, PointingGeometry Pointing)
{
    private const double ElectronCoulombs = 1.602176634e-19;

    /// <summary>Of the air. <see cref="AttenuationDbPerKmAt"/> gives it from the visibility.</summary>
    public required double AttenuationDbPerKm { get; init; }

    /// <summary>In the lenses and filters of both ends.</summary>
    public required double OpticsLossDb { get; init; }

    /// <summary>The laser's mean optical power.</summary>
    public required double PowerWatts { get; init; }

    /// <summary>The photodiode's.</summary>
    public required double ResponsivityAmpsPerWatt { get; init; }

    /// <summary>The receiver's input noise current.</summary>
    public required double NoiseAmpsPerRootHertz { get; init; }

    /// <summary>Half the rate of signal dimensions.</summary>
    public required double NoiseBandwidthHertz { get; init; }

    /// <summary>The strength of the turbulence.</summary>
    public double RytovVariance => Turbulence.RytovVariance(Cn2, DistanceMetres, WavelengthMetres);

    /// <summary>Rho0 as Mroueh defines it.</summary>
    public double CoherenceRadiusMetres =>
        Math.Pow(0.55 * Cn2 * Math.Pow(2 * Math.PI / WavelengthMetres, 2) * DistanceMetres, -0.6);

    /// <summary>
    /// The spacing at which paths fade apart: the Fresnel zone in weak turbulence, and the scattering disc in strong.
    /// </summary>
    public double CoherenceLengthMetres =>
        Math.Max(
            Math.Sqrt(WavelengthMetres * DistanceMetres),
            WavelengthMetres * DistanceMetres / CoherenceRadiusMetres
        );

    /// <summary>By absorption and scattering.</summary>
    public double AtmosphericLossDb => AttenuationDbPerKm * DistanceMetres / 1000;

    /// <summary>Because the beam is wider than the aperture.</summary>
    public double GeometricLossDb => -10 * Math.Log10(Pointing.CentredFraction);

    /// <summary>By jitter and boresight error, on average.</summary>
    // Adding zero keeps a steady beam's loss from printing as -0.
    public double PointingLossDb => -10 * Pointing.LogMoment(1) / Math.Log(10) + 0;

    /// <summary>The sum of the four losses.</summary>
    public double TotalLossDb => AtmosphericLossDb + GeometricLossDb + PointingLossDb + OpticsLossDb;

    /// <summary>The mean power on the photodiode.</summary>
    public double ReceivedDbm => 10 * Math.Log10(PowerWatts * 1000) - TotalLossDb;

    /// <summary>With the receiver's own noise, and the shot noise of the mean light.</summary>
    public double SnrDb => SnrDbAt(ReceivedDbm, ResponsivityAmpsPerWatt, NoiseAmpsPerRootHertz, NoiseBandwidthHertz);

    /// <summary>
    /// Kim, McArthur and Korevaar, "Comparison of laser beam propagation at 785 nm and 1550 nm in fog and haze".
    /// </summary>
    public static double AttenuationDbPerKmAt(double visibilityMetres, double wavelengthMetres)
    {
        double km = visibilityMetres / 1000;
        double exponent = km switch
        {
            > 50 => 1.6,
            > 6 => 1.3,
            > 1 => 0.16 * km + 0.34,
            > 0.5 => km - 0.5,
            _ => 0,
        };
        return 10 / Math.Log(10) * 3.91 / km * Math.Pow(wavelengthMetres / 550e-9, -exponent);
    }

    /// <summary>
    /// The share of the time that turbulence and jitter hold the SNR below this. The law is null in still air.
    /// </summary>
    public double Outage(IntensityLaw? turbulence, double requiredSnrDb)
    {
        const int Steps = 20_000;
        const double ReachSigmas = 9;
        double least = Math.Pow(10, (requiredSnrDb - SnrDb) / 20);
        double jitter = Pointing.JitterMetres;
        double Below(double gain) => turbulence?.ShareBelow(gain) ?? (gain > 1 ? 1 : 0);
        if (jitter == 0)
        {
            return Below(least);
        }

        // Over the Rician offset, in units of the jitter.
        double centre = Pointing.BoresightMetres / jitter;
        double first = Math.Max(0, centre - ReachSigmas);
        double step = (centre + ReachSigmas - first) / Steps;
        double outage = 0;
        for (int index = 0; index < Steps; index++)
        {
            double offset = first + (index + 0.5) * step;
            double density =
                offset
                * Math.Exp(-Math.Pow(offset - centre, 2) / 2)
                * SpecialFunctions.BesselIScaled(0, offset * centre);
            double pointingLoss = Math.Exp(
                Pointing.DecayPerSquareMetre * Math.Pow(offset * jitter, 2) + Pointing.LogMoment(1)
            );
            outage += step * density * Below(least * pointingLoss);
        }

        return Math.Min(1, outage);
    }

    [Experimental("FsoLinkInternal")]
    public static double SnrDbAt(
        double receivedDbm,
        double ampsPerWatt,
        double noiseAmpsPerRootHertz,
        double bandwidthHertz
    )
    {
        double logAmps = (receivedDbm - 30) / 10 + Math.Log10(ampsPerWatt);
        double shotNoiseDensity = 2 * ElectronCoulombs * Math.Pow(10, logAmps);
        double noiseDensity = noiseAmpsPerRootHertz * noiseAmpsPerRootHertz + shotNoiseDensity;
        return 20 * logAmps - 10 * Math.Log10(noiseDensity * bandwidthHertz);
    }
}
