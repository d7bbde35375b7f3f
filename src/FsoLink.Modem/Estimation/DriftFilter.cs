namespace FsoLink.Modem.Estimation;

/// <summary>
/// The loop filter of the symbol clock, the carrier and each stream's skew: the covariance and gains of a Kalman filter
/// on a phase and its rate. Each measurement counts by its own variance, so a loop built on it coasts through a fade
/// instead of following the noise.
/// </summary>
/// <param name="phaseWander">Variance that the phase gains per step.</param>
/// <param name="rateWander">Variance that the rate gains per step.</param>
internal struct DriftFilter(double phaseWander, double rateWander)
{
    private double _covariance;
    private double _rateVariance;

    public double PhaseVariance { get; set; }

    public readonly double RateError => Math.Sqrt(Math.Max(0, _rateVariance));

    public void Restart(double phaseError, double rateError)
    {
        PhaseVariance = phaseError * phaseError;
        _covariance = 0;
        _rateVariance = rateError * rateError;
    }

    public void Advance(double steps)
    {
        PhaseVariance += steps * (2 * _covariance + steps * _rateVariance + phaseWander);
        _covariance += steps * _rateVariance;
        _rateVariance += steps * rateWander;
    }

    /// <summary>Takes in a measured phase error, and returns what to add to the phase and to the rate.</summary>
    public (double Phase, double Rate) Correct(double error, double variance)
    {
        if (!double.IsFinite(error + variance))
        {
            return (0, 0);
        }

        double phaseGain = PhaseVariance / (PhaseVariance + variance);
        double rateGain = _covariance / (PhaseVariance + variance);
        _rateVariance -= rateGain * _covariance;
        _covariance *= 1 - phaseGain;
        PhaseVariance *= 1 - phaseGain;
        return (phaseGain * error, rateGain * error);
    }
}
