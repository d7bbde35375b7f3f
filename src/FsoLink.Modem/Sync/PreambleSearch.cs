using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Slides a balanced preamble along the stream in half-symbol steps. The score is the squared correlation coefficient,
/// so it is the same under any DC level, gain or polarity.
/// </summary>
internal sealed class PreambleSearch
{
    /// <summary>The most symbol positions that one scan covers.</summary>
    public const int WindowSymbols = 1024;

    private const double ThresholdSigmas = 4.5;

    // These stand for the rounding error of a sum of squares, so that a flat stream scores zero.
    private const float RoundingAllowance = 1.00001f;
    private const float LeastSpread = 1e-37f;

    private readonly SampleHistory _stream;
    private readonly SymbolSampler _sampler;
    private readonly int _samplesPerSymbol;
    private readonly float[] _preamble;
    private readonly float[] _symbols;
    private readonly float[] _sums;
    private readonly float[] _squares;
    private readonly float[][] _scores;
    private readonly float _threshold;
    private long _start;
    private int _steps;
    private int _nextStep;

    /// <param name="stream">The stream.</param>
    /// <param name="samplesPerSymbol">Of the stream.</param>
    /// <param name="preamble">As many +1 as -1, and a power of two in all.</param>
    public PreambleSearch(SampleHistory stream, int samplesPerSymbol, float[] preamble)
    {
        Debug.Assert(BitOperations.IsPow2(preamble.Length) && preamble.Sum() == 0);
        _stream = stream;
        _sampler = new SymbolSampler(samplesPerSymbol);
        _samplesPerSymbol = samplesPerSymbol;
        _preamble = preamble;
        int padded = WindowSymbols + preamble.Length + 4 * Lanes.Widest;
        _symbols = new float[padded];
        _sums = new float[padded];
        _squares = new float[padded];
        _scores = [new float[padded], new float[padded]];
        _threshold = (float)Math.Pow(Moments.CorrelationThreshold(ThresholdSigmas, preamble.Length), 2);
    }

    /// <summary>Symbols that a scan reads past its last position.</summary>
    public int LookAheadSymbols => _preamble.Length + 2 * Lanes.Widest + 1;

    /// <summary>Scores so many symbol positions from this sample on.</summary>
    public void Scan(long startSample, int symbols)
    {
        // One more position on each side, so that a peak at the window's edge can be told from a slope.
        _start = startSample - _samplesPerSymbol;
        _steps = 2 * symbols + 2;
        _nextStep = 2;
        int positions = Lanes.Pad(symbols + 2);
        bool anyHigh = false;
        for (int half = 0; half < 2; half++)
        {
            _sampler.Read(
                _stream,
                PositionOf(half),
                _stream[startSample],
                _symbols.AsSpan(0, positions + _preamble.Length)
            );
            anyHigh |= Score(_scores[half].AsSpan(0, positions));
        }

        _steps = anyHigh ? _steps : 0;
    }

    /// <summary>The next peak of the last scan that passes the threshold.</summary>
    public bool TryNextPeak(out SamplePosition position)
    {
        while (_nextStep < _steps)
        {
            int step = _nextStep++;
            float score = ScoreAt(step);
            if (score > _threshold && score > ScoreAt(step - 1) && score >= ScoreAt(step + 1))
            {
                position = PositionOf(step);
                return true;
            }
        }

        position = default;
        return false;
    }

    private float ScoreAt(int step) => _scores[step & 1][step >> 1];

    private SamplePosition PositionOf(int step) => new SamplePosition(_start) + step * _samplesPerSymbol / 2.0;

    private bool Score(Span<float> scores)
    {
        int length = scores.Length + _preamble.Length;
        Fir.Correlate(_symbols, _preamble, scores);
        _symbols.AsSpan(0, length).CopyTo(_sums);
        TensorPrimitives.Multiply(_symbols.AsSpan(0, length), _symbols.AsSpan(0, length), _squares);

        // Sliding sums by doubling: no running total, so an outlier is forgotten as soon as it leaves the window.
        for (int width = 1; width < _preamble.Length; width *= 2)
        {
            AddShifted(_sums, width, length);
            AddShifted(_squares, width, length);
        }

        float share = 1f / _preamble.Length;
        ReadOnlySpan<Vector<float>> sums = Lanes.Reading(_sums);
        ReadOnlySpan<Vector<float>> squares = Lanes.Reading(_squares);
        Span<Vector<float>> results = Lanes.Of(scores);
        Vector<float> highest = default;
        for (int i = 0; i < results.Length; i++)
        {
            Vector<float> spread =
                squares[i] * RoundingAllowance - sums[i] * share * sums[i] + new Vector<float>(LeastSpread);
            results[i] = results[i] * share * results[i] / spread;
            highest = Vector.MaxNative(highest, results[i]);
        }

        return Vector.GreaterThanAny(highest, new Vector<float>(_threshold));
    }

    private static void AddShifted(Span<float> values, int shift, int length)
    {
        Span<Vector<float>> near = Lanes.Of(values[..Lanes.Pad(length - shift)]);
        Span<Vector<float>> far = Lanes.Of(values[shift..]);
        for (int i = 0; i < near.Length; i++)
        {
            near[i] += far[i];
        }
    }
}
