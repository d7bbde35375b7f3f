namespace FsoLink.Modem.Sync;

/// <summary>
/// A Kalman filter on symbol timing and clock rate. Each measurement counts by its own variance, so the clock coasts
/// through a fade instead of following the noise.
/// </summary>
internal sealed class SymbolClock(int samplesPerSymbol)
{
    private const double RatePriorVariance = 150e-6 * 150e-6;
    private const double MaxRate = 2e-3;
    private const double PhaseWanderPerSymbol = 2e-9;
    private const double RateWanderPerSymbol = 1e-18;

    // The covariance of timing, in symbols, and rate.
    private double _phaseVariance, _covariance, _rateVariance;

    public double PhaseVariance => _phaseVariance;

    /// <summary>Where the next symbol starts.</summary>
    public SamplePosition Position { get; private set; }

    /// <summary>How much faster the sample clock runs than the symbols say it should.</summary>
    public double Rate { get; private set; }

    public void Restart(SamplePosition position, double uncertaintySymbols)
    {
        Position = position;
        (_phaseVariance, _covariance, _rateVariance) = (uncertaintySymbols * uncertaintySymbols, 0, RatePriorVariance);
    }

    /// <summary>Where the symbol so many ahead is expected to start.</summary>
    public SamplePosition Ahead(double symbols) => Position + symbols * samplesPerSymbol * (1 + Rate);

    public void Advance(double symbols)
    {
        Position = Ahead(symbols);
        _phaseVariance += symbols * (2 * _covariance + symbols * _rateVariance + PhaseWanderPerSymbol);
        _covariance += symbols * _rateVariance;
        _rateVariance += symbols * RateWanderPerSymbol;
    }

    /// <summary>Takes in a measurement that the symbols come this much later than expected, and returns how far the clock moved.</summary>
    public double Correct(double lateSymbols, double variance)
    {
        if (!double.IsFinite(lateSymbols + variance))
        {
            return 0;
        }

        double phaseGain = _phaseVariance / (_phaseVariance + variance), rateGain = _covariance / (_phaseVariance + variance);
        Position += phaseGain * lateSymbols * samplesPerSymbol;
        Rate = Math.Clamp(Rate + rateGain * lateSymbols, -MaxRate, MaxRate);
        _rateVariance -= rateGain * _covariance;
        _covariance *= 1 - phaseGain;
        _phaseVariance *= 1 - phaseGain;
        return phaseGain * lateSymbols;
    }
}
