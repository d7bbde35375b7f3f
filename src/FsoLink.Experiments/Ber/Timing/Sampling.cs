namespace FsoLink.Experiments.Ber.Timing;

/// <summary>The filter before the equaliser.</summary>
internal enum ReceiveFilter
{
    /// <summary>Matched to a rectangular pulse.</summary>
    WholeSymbol,

    /// <summary>Flat up to the symbol rate, which leaves a shaped pulse for the equaliser to match.</summary>
    LowPass,

    /// <summary>One sample shorter than a symbol, so that no sample across a sharp edge gets in.</summary>
    WithinEdges,

    HalfSymbol,

    /// <summary>Matched to a rectangular pulse whose edges are sharper than a sample.</summary>
    WholeSamples,
}

/// <summary>How a capture is turned into values on the transmitter's clock.</summary>
/// <param name="Period">Samples from one symbol to the next, or from one chip to the next in Manchester code.</param>
/// <param name="ClockWindowSymbols">What the clock's phase is averaged over. With 0 the clock runs free.</param>
/// <param name="Filter">The receive filter.</param>
internal sealed record Sampling(double Period, int ClockWindowSymbols, ReceiveFilter Filter)
{
    public bool IsManchester { get; init; }

    /// <summary>Each sample is a symbol already, and is passed on as it is.</summary>
    public bool IsSymbolSpaced => Period == 1;

    public int ValuesPerSymbol => IsSymbolSpaced && !IsManchester ? 1 : 2;

    public int ChipsPerSymbol => IsManchester ? 2 : 1;

    public Interpolator CreateFilter() =>
        Filter switch
        {
            _ when IsSymbolSpaced => Interpolator.Mean(1),
            ReceiveFilter.WholeSymbol => Interpolator.Mean(Period),
            ReceiveFilter.WholeSamples => Interpolator.MeanOfWhole(Period),
            ReceiveFilter.WithinEdges => Interpolator.Mean(Period - 1),
            ReceiveFilter.HalfSymbol => Interpolator.Mean(Period / 2),
            _ => Interpolator.LowPass(1 / Period, zeroCrossings: Period < 3 ? 16 : 8),
        };

    public SymbolClock CreateClock(SampleWindow samples, long start, long end) =>
        new(samples, start, end, Period, IsSymbolSpaced ? 0 : ClockWindowSymbols);
}
