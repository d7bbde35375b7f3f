namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>What an empty slot holds, and what a pulse adds to that.</summary>
/// <param name="Mean">Of an empty slot.</param>
/// <param name="Variance">Of an empty slot.</param>
/// <param name="Amplitude">What a pulse adds to the mean.</param>
/// <param name="ShotVariance">What a pulse adds to the variance.</param>
internal readonly record struct PulseLevels(double Mean, double Variance, double Amplitude, double ShotVariance)
{
    // Samples with no noise at all still get a finite slope.
    private const double LeastRelativeVariance = 1e-4;

    public double NoiseVariance => Math.Max(Variance, LeastRelativeVariance * Amplitude * Amplitude);

    /// <summary>
    /// The log-likelihood of a pulse for each unit of light in a slot, under a fade. It is the amplitude over the
    /// logarithmic mean of the two variances. For photons that is ln(1 + ns / nb), and for Gaussian noise A / variance.
    /// </summary>
    public double Slope(double gain = 1)
    {
        double growth = gain * Math.Max(0, ShotVariance) / NoiseVariance;
        return gain * Amplitude / NoiseVariance * (growth < 1e-6 ? 1 : Math.Log(1 + growth) / growth);
    }
}
