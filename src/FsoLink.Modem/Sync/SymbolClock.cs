namespace FsoLink.Modem.Sync;

/// <summary>Follows where symbols start, and the rate of the transmitter's clock.</summary>
internal sealed class SymbolClock(int samplesPerSymbol)
{
    private const double RatePrior = 150e-6;
    private const double MaxRate = 2e-3;

    private DriftFilter _filter = new(phaseWander: 2e-9, rateWander: 1e-18);

    /// <summary>In symbols squared.</summary>
    public double PhaseVariance => _filter.PhaseVariance;

    /// <summary>The standard error of <see cref="Rate"/>.</summary>
    public double RateError => _filter.RateError;

    /// <summary>Where the next symbol starts.</summary>
    public SamplePosition Position { get; private set; }

    /// <summary>How much faster the sample clock runs than the symbols say it should.</summary>
    public double Rate { get; private set; }

    public void Restart(SamplePosition position, double uncertaintySymbols)
    {
        Position = position;
        _filter.Restart(uncertaintySymbols, RatePrior);
    }

    /// <summary>Where the symbol so many ahead is expected to start.</summary>
    public SamplePosition Ahead(double symbols) => Position + symbols * samplesPerSymbol * (1 + Rate);

    public void Advance(double symbols)
    {
        Position = Ahead(symbols);
        _filter.Advance(symbols);
    }

    /// <summary>
    /// Takes in a measurement that the symbols come this much later than expected, and returns how far the clock moved.
    /// </summary>
    public double Correct(double lateSymbols, double variance)
    {
        (double phase, double rate) = _filter.Correct(lateSymbols, variance);
        Position += phase * samplesPerSymbol;
        Rate = Math.Clamp(Rate + rate, -MaxRate, MaxRate);
        return phase;
    }
}
