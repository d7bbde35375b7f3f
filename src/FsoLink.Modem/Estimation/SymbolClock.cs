namespace FsoLink.Modem.Estimation;

/// <summary>Every scheme's timing loop. It follows where symbols start, and the transmitter's clock rate.</summary>
internal sealed class SymbolClock(int samplesPerSymbol)
{
    // How far two crystals are expected to differ, and the most that is believed.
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
    public double Rate { get; set; }

    public void Restart(SamplePosition position, double uncertaintySymbols)
    {
        Position = position;
        _filter.Restart(uncertaintySymbols, RatePrior);
    }

    /// <summary>Moves it with no bearing on the rate, or on how well either is known.</summary>
    public void Shift(double samples) => Position += samples;

    /// <summary>Where the symbol so many ahead is expected to start.</summary>
    public SamplePosition Ahead(double symbols) => Position + symbols * samplesPerSymbol * (1 + Rate);

    public void Advance(double symbols)
    {
        Position = Ahead(symbols);
        _filter.Advance(symbols);
    }

    /// <summary>Takes in a timing error, and returns how many symbols the clock moved.</summary>
    public double Correct(TimingError error)
    {
        (double phase, double rate) = _filter.Correct(error.LateSymbols, error.Variance);
        Position += phase * samplesPerSymbol;
        Rate = Math.Clamp(Rate + rate, -MaxRate, MaxRate);
        return phase;
    }

    /// <summary>
    /// Takes the rate from a timing error that lies so many symbols ahead. The variances stay as they are, since the
    /// loop will meet that measurement again when it gets there.
    /// </summary>
    public void Anticipate(TimingError error, double symbolsAhead)
    {
        DriftFilter then = _filter;
        then.Advance(symbolsAhead);
        Rate = Math.Clamp(Rate + then.Correct(error.LateSymbols, error.Variance).Rate, -MaxRate, MaxRate);
    }
}
