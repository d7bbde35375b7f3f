using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>
/// Learns the levels of signal and background from rows whose symbols are unknown. The guard slots give a first guess,
/// and expectation-maximisation over where each pulse lies refines it. Each block starts from the one before.
/// </summary>
internal sealed class LevelEstimator(HpeLayout layout, int mostRows)
{
    private const int MostPasses = 24;
    private const int GuardsPerSymbol = 4;

    // The slope is settled when a pass changes it by less than this: from a guess, or from the last block's.
    private const double ColdTolerance = 0.005;
    private const double WarmTolerance = 0.03;

    // The last block's levels are dropped if the guard slots show this many times more or less signal.
    private const double StaleRatio = 1.6;

    // However the pulses spill, this much of what the guard slots show is in their own slots.
    private const double LeastShareInSlot = 0.6;
    private const double MostLeak = 0.2;

    private readonly RowReading[] _readings = new RowReading[mostRows];
    private readonly RowReading[] _guardReadings = new RowReading[mostRows / GuardsPerSymbol];
    private readonly (float Sum, float Squares)[] _totals = new (float, float)[mostRows];
    private readonly float[] _guards = new float[mostRows * layout.GuardSlots + 2];
    private readonly float[] _edgeRow = new float[layout.Order + 2];
    private bool _isWarm;

    public PulseLevels Levels { get; private set; }

    public FadeMeter Fades { get; } = new(mostRows);

    /// <summary>All of a lit pulse's light, with what falls in the slots beside it.</summary>
    public double PulseLight { get; private set; }

    /// <summary>The share of that in each of those slots.</summary>
    public double Leak { get; private set; }

    /// <summary>The slope with which <see cref="Evidence"/> was found.</summary>
    public float ReadingSlope { get; private set; }

    /// <summary>The log of the mean likelihood of a row's slots.</summary>
    public float Evidence(int row) => _readings[row].Evidence;

    /// <summary>The scale of the rows has changed.</summary>
    public void Forget() => _isWarm = false;

    /// <summary>Whether the unit of the rows is a photon.</summary>
    public bool CountsPhotons { get; set; }

    /// <summary>False if the rows hold no signal.</summary>
    /// <param name="rows">Whole rows.</param>
    /// <param name="offset">Where in a row its symbol's first slot is.</param>
    public bool Fit(ReadOnlySpan<float> rows, int offset)
    {
        int count = rows.Length / layout.SymbolSlots;
        if (count < FadeMeter.StretchRows)
        {
            return false;
        }

        (PulseLevels guess, double error) = Guess(rows, offset);

        double change = guess.Amplitude / Levels.Amplitude;
        bool isStale =
            change is > StaleRatio or < 1 / StaleRatio && Math.Abs(guess.Amplitude - Levels.Amplitude) > 4 * error;
        bool isWarm = _isWarm && !isStale;

        // From too weak a guess the passes would climb only slowly, since they could not tell where the pulses lie.
        PulseLevels levels = guess with
        {
            Amplitude = isWarm ? Levels.Amplitude : Math.Max(0, guess.Amplitude) + 2 * error,
        };
        for (int pass = 0; pass < MostPasses; pass++)
        {
            ReadingSlope = (float)levels.Slope();
            if (!float.IsNormal(ReadingSlope) || ReadingSlope < 0 || !Read(rows, offset))
            {
                return false;
            }

            levels = Maximise(count, guess.PhotonSize);

            // Dead time makes pulses less bunched than Poisson's law has them, which would read as next to no signal.
            levels = levels with
            {
                Amplitude = Math.Max(levels.Amplitude, LeastShareInSlot * (guess.Amplitude - 2 * error)),
            };
            if (Math.Abs(levels.Slope() / ReadingSlope - 1) < (isWarm ? WarmTolerance : ColdTolerance))
            {
                break;
            }
        }

        Levels = levels;
        return _isWarm = levels.Slope() is > 0 and < float.MaxValue;
    }

    /// <summary>A symbol's slots from this one on, with one more on each side.</summary>
    public ReadOnlySpan<float> WithNeighbours(ReadOnlySpan<float> rows, int first)
    {
        if (first > 0 && first + layout.Order < rows.Length)
        {
            return rows.Slice(first - 1, layout.Order + 2);
        }

        rows.Slice(first, layout.Order).CopyTo(_edgeRow.AsSpan(1));
        return _edgeRow;
    }

    // By the moments of the guard slots and of the rest. The error is the amplitude's.
    private (PulseLevels Levels, double Error) Guess(ReadOnlySpan<float> rows, int offset)
    {
        int count = rows.Length / layout.SymbolSlots;
        Span<float> guards = _guards.AsSpan(1, count * layout.GuardSlots);
        double sum = 0;
        for (int row = 0; row < count; row++)
        {
            ReadOnlySpan<float> slots = rows.Slice(row * layout.SymbolSlots, layout.SymbolSlots);
            slots[..offset].CopyTo(guards[(row * layout.GuardSlots)..]);
            slots[(offset + layout.Order)..].CopyTo(guards[(row * layout.GuardSlots + offset)..]);
            _totals[row] = (TensorPrimitives.Sum(slots), TensorPrimitives.SumOfSquares(slots));
            sum += _totals[row].Sum / count;
        }

        (double mean, double variance, double photonSize) = MomentsOf(guards);
        double error = Math.Sqrt(GuardsPerSymbol * layout.SymbolSlots * variance / count);
        return (new PulseLevels(variance, sum - layout.SymbolSlots * mean, photonSize), error);
    }

    // Shot noise is skewed: its third central moment is its variance times the size of a photon.
    private (double Mean, double Variance, double PhotonSize) MomentsOf(ReadOnlySpan<float> guards)
    {
        double mean = TensorPrimitives.Average(guards);
        if (CountsPhotons)
        {
            return (mean, mean, 1);
        }

        double squares = 0;
        double cubes = 0;
        foreach (float guard in guards)
        {
            double excess = guard - mean;
            squares += excess * excess;
            cubes += excess * excess * excess;
        }

        return (mean, squares / guards.Length, cubes > 0 ? cubes / squares : 0);
    }

    private bool Read(ReadOnlySpan<float> rows, int offset)
    {
        Span<RowReading> readings = _readings.AsSpan(0, rows.Length / layout.SymbolSlots);
        for (int row = 0; row < readings.Length; row++)
        {
            readings[row] = RowMeter.Read(WithNeighbours(rows, row * layout.SymbolSlots + offset), ReadingSlope);
        }

        Span<RowReading> guards = _guardReadings.AsSpan(0, readings.Length / GuardsPerSymbol);
        for (int symbol = 0; symbol < guards.Length; symbol++)
        {
            guards[symbol] = RowMeter.Read(_guards.AsSpan(symbol * layout.Order, layout.Order + 2), ReadingSlope);
        }

        return Fades.Measure(readings, guards);
    }

    private PulseLevels Maximise(int count, double photonSize)
    {
        double pulse = 0;
        double pulseSquares = 0;
        double beside = 0;
        double sum = 0;
        double squares = 0;
        int lit = 0;
        for (int row = 0; row < count; row++)
        {
            if (Fades.IsLit(row))
            {
                pulse += _readings[row].Pulse;
                pulseSquares += _readings[row].PulseSquared;
                beside += _readings[row].Beside;
                sum += _totals[row].Sum;
                squares += _totals[row].Squares;
                lit++;
            }
        }

        double background = (sum - pulse - beside) / lit / (layout.SymbolSlots - 3);
        PulseLight = (pulse + beside) / lit - 3 * background;
        Leak = PulseLight > 0 ? Math.Clamp((beside / lit / 2 - background) / PulseLight, 0, MostLeak) : 0;

        double emptySlots = (double)lit * (layout.SymbolSlots - 1);
        double mean = (sum - pulse) / emptySlots;
        double variance = CountsPhotons ? mean : (squares - pulseSquares) / emptySlots - mean * mean;
        return new PulseLevels(variance, pulse / lit - mean, photonSize);
    }
}
