namespace FsoLink.Dsp;

/// <summary>Delays a stream and resamples it for a clock that differs by up to a few thousand ppm.</summary>
internal sealed class ClockResampler
{
    /// <summary>Input samples that must follow an instant before it can be read.</summary>
    public const int Latency = TapCount / 2 + RunLength;

    /// <summary>Outputs come in runs of this many, which share their taps. At 100 ppm the instants are off by 0.002 samples at most.</summary>
    public const int RunLength = 32;

    private const int TapCount = 16;
    private const int Phases = 256;

    private static readonly float[][] PhaseTaps =
        [.. Enumerable.Range(0, Phases + 1).Select(phase => FractionalDelay.Design(TapCount, (double)phase / Phases))];

    private readonly double _inputStepExcess;
    private readonly double _delaySamples;
    private readonly float[] _input;
    private long _firstInputIndex;
    private int _inputCount;
    private long _outputIndex;

    /// <param name="clockOffsetPpm">How much faster the output clock runs.</param>
    /// <param name="delaySamples">The delay; the stream is zero before its start.</param>
    /// <param name="maxInputLength">The longest span that <see cref="Process"/> will be given.</param>
    public ClockResampler(double clockOffsetPpm, double delaySamples, int maxInputLength)
    {
        _inputStepExcess = 1 / (1 + clockOffsetPpm * 1e-6) - 1;
        _delaySamples = delaySamples;
        _inputCount = (int)Math.Ceiling(delaySamples) + TapCount;
        _firstInputIndex = -_inputCount;
        _input = new float[_inputCount + maxInputLength + 2 * Latency];
    }

    /// <summary>The most outputs that one call can give for this many inputs.</summary>
    public static int MaxOutputLength(int inputLength) => inputLength + inputLength / 64 + 2 * RunLength;

    /// <summary>Takes all of <paramref name="source"/> and returns the number of samples written.</summary>
    public int Process(ReadOnlySpan<float> source, Span<float> destination) => Advance(source, destination, compute: true);

    /// <summary>Moves on as <see cref="Process"/> would, but only counts the outputs.</summary>
    public int Skip(ReadOnlySpan<float> source) => Advance(source, [], compute: false);

    private int Advance(ReadOnlySpan<float> source, Span<float> destination, bool compute)
    {
        source.CopyTo(_input.AsSpan(_inputCount));
        _inputCount += source.Length;
        for (int written = 0; ; written += RunLength, _outputIndex += RunLength)
        {
            // Only the small departure from the output index is held in floating point, so long runs lose no precision.
            double departure = (_outputIndex + RunLength / 2) * _inputStepExcess - _delaySamples;
            double whole = Math.Floor(departure);
            int first = (int)(_outputIndex + (long)whole - _firstInputIndex) - (TapCount / 2 - 1);

            // Output never runs ahead of input: a delay is a wait, not a burst of samples at the start.
            long inputsSeen = _firstInputIndex + _inputCount;
            if (first + RunLength + TapCount - 1 > _inputCount || (_outputIndex + RunLength) * (1 + _inputStepExcess) > inputsSeen)
            {
                _input.AsSpan(first, _inputCount - first).CopyTo(_input);
                _inputCount -= first;
                _firstInputIndex += first;
                return written;
            }

            if (compute)
            {
                Fir.Correlate(_input.AsSpan(first), PhaseTaps[(int)((departure - whole) * Phases + 0.5)], destination.Slice(written, RunLength));
            }
        }
    }
}
