namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>What an empty slot holds, and what a pulse adds to that.</summary>
/// <param name="Variance">Of an empty slot.</param>
/// <param name="Amplitude">What a pulse adds to the mean.</param>
/// <param name="PhotonSize">What a pulse adds to the variance, over its amplitude. Zero in Gaussian noise.</param>
internal readonly record struct PulseLevels(double Variance, double Amplitude, double PhotonSize)
{
    // Samples with no noise at all still get a finite slope.
    private const double LeastRelativeVariance = 1e-5;

    public double NoiseVariance => Math.Max(Variance, LeastRelativeVariance * Amplitude * Amplitude);

    /// <summary>
    /// The log-likelihood of a pulse for each unit of light in a slot, under a fade. For photons it is
    /// ln(1 + ns / nb), and as they get smaller it tends to Gaussian noise's amplitude over variance.
    /// </summary>
    public double Slope(double gain = 1)
    {
        double gaussian = gain * Amplitude / NoiseVariance;
        return gaussian * PhotonSize < 1e-6 ? gaussian : Math.Log(1 + gaussian * PhotonSize) / PhotonSize;
    }
}
