namespace FsoLink.Experiments.Ber.Timing;

/// <summary>
/// A capture on the transmitter's clock: two values a symbol, or one if that is all there is. In Manchester code each
/// value is a chip less the one before it, so every other value is a bit.
/// </summary>
internal sealed class SymbolStream
{
    private readonly SampleWindow _samples;
    private readonly long _end;
    private readonly SymbolClock _clock;
    private readonly Interpolator _filter;
    private readonly int _valuesPerChip;
    private float? _lastChip;
    private bool _hasEnded;
    private double _periodSum;
    private long _blocks;

    /// <param name="samples">The capture.</param>
    /// <param name="start">Its first sample to use.</param>
    /// <param name="end">Where to stop, for a trial. Without it the stream takes the capture and releases it.</param>
    /// <param name="sampling">How.</param>
    public SymbolStream(SampleWindow samples, long start, long? end, Sampling sampling)
    {
        _samples = samples;
        _end = end ?? long.MaxValue;
        Sampling = sampling;
        _clock = sampling.CreateClock(samples, start, _end);
        _filter = sampling.CreateFilter();
        _valuesPerChip = sampling.ValuesPerSymbol / sampling.ChipsPerSymbol;
        Values = new SampleWindow(Read);
    }

    public Sampling Sampling { get; }

    public SampleWindow Values { get; }

    public int ValuesPerSymbol => Sampling.ValuesPerSymbol;

    /// <summary>The mean so far, as the clock found it.</summary>
    public double SamplesPerSymbol => (_blocks > 0 ? _periodSum / _blocks : Sampling.Period) * Sampling.ChipsPerSymbol;

    /// <summary>One of each symbol's values, for as many of the symbols as there are.</summary>
    public float[] Take(long firstSymbol, int count, int phase)
    {
        long end = Values.FillTo((firstSymbol + count) * ValuesPerSymbol) / ValuesPerSymbol;
        var taken = new float[Math.Max(0, end - firstSymbol)];
        ReadOnlySpan<float> values =
            taken.Length > 0 ? Values.Slice(firstSymbol * ValuesPerSymbol, taken.Length * ValuesPerSymbol) : [];
        for (int k = 0; k < taken.Length; k++)
        {
            taken[k] = values[k * ValuesPerSymbol + phase];
        }

        return taken;
    }

    private int Read(Span<float> values)
    {
        if (_hasEnded)
        {
            return 0;
        }

        (double first, double period) = _clock.Next();
        values = values[..(SymbolClock.BlockSymbols * _valuesPerChip)];
        int count = _filter.Read(_samples, _end, first, period / _valuesPerChip, values);
        _hasEnded = count < values.Length;
        _periodSum += period;
        _blocks++;
        if (_end == long.MaxValue)
        {
            _samples.Release(_clock.EarliestSample);
        }

        if (Sampling.IsManchester)
        {
            foreach (ref float value in values[..count])
            {
                float chip = value;
                value = chip - (_lastChip ?? chip);
                _lastChip = chip;
            }
        }

        return count;
    }
}
