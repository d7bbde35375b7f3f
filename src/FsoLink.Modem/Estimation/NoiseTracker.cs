namespace FsoLink.Modem.Estimation;

/// <summary>
/// Every scheme's running estimate of a noise variance. It averages frames' measurements for as long as they agree, and
/// jumps to one that is so far off that the noise must have changed.
/// </summary>
/// <param name="gain">How much of each new measurement is taken.</param>
/// <param name="lowestRatio">A measurement under this share of the estimate replaces it.</param>
/// <param name="highestRatio">So does one over this many times the estimate.</param>
internal struct NoiseTracker(double gain, double lowestRatio, double highestRatio)
{
    /// <summary>Zero until something has been measured.</summary>
    public double Variance { get; set; }

    /// <param name="measured">This frame's variance.</param>
    /// <param name="reliability">From 0 to 1: how much of the usual gain it deserves.</param>
    public void Add(double measured, double reliability = 1)
    {
        bool agrees = measured > lowestRatio * Variance && measured < highestRatio * Variance;
        Variance = agrees ? Variance + gain * reliability * (measured - Variance) : measured;
    }
}
