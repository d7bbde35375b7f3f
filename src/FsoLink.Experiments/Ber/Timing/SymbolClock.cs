using System.Numerics;

namespace FsoLink.Experiments.Ber.Timing;

/// <summary>
/// Gives the instants of the symbols' centres, a block at a time. It measures the phase of the clock line against a
/// grid (Oerder and Meyr, on the signal's slope) and averages it over a window on both sides, so it neither lags nor
/// needs decisions. The grid's rate follows the phase.
/// </summary>
internal sealed class SymbolClock
{
    public const int BlockSymbols = 32;

    private const int ValuesPerSymbol = 4;

    // Noise alone gives a coherence of about one. The phase is held from when the line is lost until it is back.
    private const double LostCoherence = 1.5;
    private const double BackCoherence = 2.4;
    private const double MostRateError = 0.02;

    private readonly SampleWindow _samples;
    private readonly long _end;
    private readonly double _nominalPeriod;
    private readonly Interpolator _filter;
    private readonly int _halfWindow;
    private readonly double[] _weights;
    private readonly GridBlock[] _blocks;
    private readonly float[] _values = new float[BlockSymbols * ValuesPerSymbol + 2];
    private double _period;
    private double _gridTime;
    private long _measured;
    private long _given;
    private bool _hasEnded;
    private bool _isLost;
    private double? _phaseSymbols;
    private double _instant;

    /// <param name="samples">The capture.</param>
    /// <param name="start">The first sample that may be read.</param>
    /// <param name="end">Where to stop, if the capture goes on.</param>
    /// <param name="samplesPerSymbol">The nominal period.</param>
    /// <param name="windowSymbols">The length of the average. With 0 the clock runs free.</param>
    public SymbolClock(SampleWindow samples, long start, long end, double samplesPerSymbol, int windowSymbols)
    {
        _samples = samples;
        _end = end;
        _nominalPeriod = samplesPerSymbol;
        _period = samplesPerSymbol;
        _filter = Interpolator.LowPass(1 / samplesPerSymbol, zeroCrossings: samplesPerSymbol < 3 ? 8 : 4);
        _halfWindow = windowSymbols / BlockSymbols / 2;
        _weights = [.. Enumerable.Range(0, _halfWindow + 1).Select(i => 1 + double.CosPi(i / (_halfWindow + 1.0)))];
        _blocks = new GridBlock[BitOperations.RoundUpToPowerOf2((uint)(2 * _halfWindow + 2))];
        _gridTime = start + Math.Ceiling(MarginSamples);
        _instant = double.NaN;
    }

    /// <summary>A filter may reach this far back from an instant that was given.</summary>
    public double MarginSamples => 6 * _nominalPeriod + 20;

    /// <summary>The first sample that will be read again.</summary>
    public long EarliestSample => (long)(Math.Min(_instant, _gridTime) - MarginSamples);

    /// <summary>The next block's first centre and its period, in samples. It runs on past the capture's end.</summary>
    public (double First, double Period) Next()
    {
        if (double.IsNaN(_instant))
        {
            _instant = NextBoundary();
        }

        double first = _instant;
        _instant = NextBoundary();
        return (first, (_instant - first) / BlockSymbols);
    }

    private double NextBoundary()
    {
        while (_measured <= _given + _halfWindow)
        {
            Measure();
        }

        FollowPhase();
        GridBlock block = _blocks[_given++ & (_blocks.Length - 1)];

        // The grid follows the phase, so whole symbols of it are few. They are counted at the nominal period.
        return block.Time + (_phaseSymbols ?? 0) * _nominalPeriod;
    }

    private void Measure()
    {
        Complex line = Complex.Zero;
        if (_halfWindow > 0 && !_hasEnded)
        {
            double step = _period / ValuesPerSymbol;
            _hasEnded = _filter.Read(_samples, _end, _gridTime - step, step, _values) < _values.Length;
            line = _hasEnded ? Complex.Zero : ClockLine();
        }

        _blocks[_measured++ & (_blocks.Length - 1)] = new GridBlock(_gridTime, line);
        _gridTime += BlockSymbols * _period;
    }

    // Over the block's energy, so that a spike or a fade weighs no more than its length.
    private Complex ClockLine()
    {
        Span<double> sums = stackalloc double[ValuesPerSymbol];
        for (int i = 0; i < BlockSymbols * ValuesPerSymbol; i++)
        {
            double slope = _values[i + 2] - _values[i];
            sums[i % ValuesPerSymbol] += slope * slope;
        }

        // The slope is least at a symbol's centre.
        double energy = sums[0] + sums[1] + sums[2] + sums[3];
        return energy > 0 ? new Complex(sums[2] - sums[0], sums[3] - sums[1]) / energy : Complex.Zero;
    }

    private void FollowPhase()
    {
        Complex sum = Complex.Zero;
        double noise = 0;
        for (long block = Math.Max(0, _given - _halfWindow); block < _given + _halfWindow; block++)
        {
            long distance = block < _given ? _given - 1 - block : block - _given;
            Complex line = _weights[distance] * _blocks[block & (_blocks.Length - 1)].Line;
            sum += line;
            noise += line.Real * line.Real + line.Imaginary * line.Imaginary;
        }

        double phase = sum.Phase / (2 * Math.PI);

        // A window of few blocks cannot reach the usual thresholds, even with a perfect line.
        double leastCoherence = (_isLost ? BackCoherence : LostCoherence) * Math.Min(1, Math.Sqrt(_halfWindow / 8.0));
        _isLost = sum.Magnitude <= leastCoherence * Math.Sqrt(noise);
        if (_phaseSymbols is not { } previous)
        {
            _phaseSymbols = phase;
        }
        else if (!_isLost)
        {
            double change = phase - previous - Math.Round(phase - previous);
            _phaseSymbols = previous + change;

            // The phase is half a window old, so the rate may follow only over several windows.
            double period = _period * (1 + change / BlockSymbols / (8 * _halfWindow));
            _period = Math.Clamp(period, (1 - MostRateError) * _nominalPeriod, (1 + MostRateError) * _nominalPeriod);
        }
    }

    private readonly record struct GridBlock(double Time, Complex Line);
}
