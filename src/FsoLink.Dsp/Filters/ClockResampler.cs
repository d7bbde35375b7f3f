namespace FsoLink.Dsp.Filters;

/// <summary>Delays a stream and resamples it for a clock that differs by up to a few thousand ppm.</summary>
[Experimental("FsoLinkInternal")]
public sealed class ClockResampler
{
    /// <summary>Outputs come in runs of this many.</summary>
    public const int RunLength = SincInterpolator.RunLength;

    /// <summary>The most input samples that must follow an instant before it can be read.</summary>
    public const int Latency = 2 * RunLength;

    private readonly SincInterpolator _interpolator;
    private readonly double _inputStepExcess;
    private readonly double _delaySamples;
    private readonly float[] _input;
    private long _firstInputIndex;
    private int _inputCount;
    private long _outputIndex;

    /// <param name="interpolator">Wide enough for the signal.</param>
    /// <param name="clockOffsetPpm">How much faster the output clock runs.</param>
    /// <param name="delaySamples">The delay; the stream is zero before its start.</param>
    /// <param name="maxInputLength">The longest span that <see cref="Process"/> will be given.</param>
    public ClockResampler(SincInterpolator interpolator, double clockOffsetPpm, double delaySamples, int maxInputLength)
    {
        _interpolator = interpolator;
        _delaySamples = delaySamples;
        _inputStepExcess = 1 / (1 + clockOffsetPpm * 1e-6) - 1;
        _inputCount = (int)Math.Ceiling(delaySamples) + 2 * interpolator.Reach;
        _firstInputIndex = -_inputCount;
        _input = new float[_inputCount + maxInputLength + 2 * Latency];
    }

    /// <summary>The most outputs that one call can give for this many inputs.</summary>
    public static int MaxOutputLength(int inputLength) => inputLength + inputLength / 64 + 2 * RunLength;

    /// <summary>Takes all of <paramref name="source"/> and returns the number of samples written.</summary>
    public int Process(ReadOnlySpan<float> source, Span<float> destination) =>
        Advance(source, destination, compute: true);

    /// <summary>Moves on as <see cref="Process"/> would, but only counts the outputs.</summary>
    public int Skip(ReadOnlySpan<float> source) => Advance(source, [], compute: false);

    private int Advance(ReadOnlySpan<float> source, Span<float> destination, bool compute)
    {
        source.CopyTo(_input.AsSpan(_inputCount));
        _inputCount += source.Length;
        for (int written = 0; ; written += RunLength, _outputIndex += RunLength)
        {
            // Only the small departure from the output index is held in floating point, so long runs lose no precision.
            double drift = (_outputIndex + RunLength / 2) * _inputStepExcess;
            double departure = drift - _delaySamples;
            double whole = Math.Floor(departure);
            int at = (int)(_outputIndex + (long)whole - _firstInputIndex);

            // Output keeps pace with input whatever the delay: a delay is a wait, not a burst of samples at the start.
            if (
                _outputIndex + (long)Math.Floor(drift) + RunLength + _interpolator.Reach
                > _firstInputIndex + _inputCount
            )
            {
                int spent = at - _interpolator.Reach;
                _input.AsSpan(spent, _inputCount - spent).CopyTo(_input);
                _inputCount -= spent;
                _firstInputIndex += spent;
                return written;
            }

            if (compute)
            {
                _interpolator.Read(_input, at, departure - whole, destination.Slice(written, RunLength));
            }
        }
    }
}
