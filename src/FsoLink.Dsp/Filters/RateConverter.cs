using System.Numerics.Tensors;

namespace FsoLink.Dsp.Filters;

/// <summary>
/// Resamples one stream by any ratio, through a windowed sinc that is flat to 0.45 of the lower rate. The first output
/// is at the first input.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class RateConverter
{
    private const int TapsAtLowerRate = 48;
    private const int PhasesAtLowerRate = 512;

    private readonly double _step;
    private readonly float[][] _phaseTaps;
    private readonly float[] _history;
    private int _held;
    private double _position;

    /// <param name="step">Input samples for each output sample.</param>
    /// <param name="maxInput">The longest block.</param>
    public RateConverter(double step, int maxInput)
    {
        double stretch = Math.Max(1, step);
        int reach = (int)Math.Ceiling(TapsAtLowerRate / 2 * stretch);
        int phases = (int)Math.Ceiling(PhasesAtLowerRate / stretch);
        _phaseTaps =
        [
            .. Enumerable
                .Range(0, phases + 1)
                .Select(phase => FractionalDelay.Design(2 * reach, (double)phase / phases, 1 / stretch)),
        ];
        _step = step;
        _history = new float[2 * reach + Math.Max(maxInput, reach)];
    }

    private int Reach => _phaseTaps[0].Length / 2;

    /// <summary>
    /// Returns how many samples it wrote. An empty input ends the stream, and the next starts afresh.
    /// </summary>
    public int Process(ReadOnlySpan<float> input, Span<float> output)
    {
        // The stream is taken to hold its level beyond both ends, so that an offset makes no step.
        if (_held == 0 && !input.IsEmpty)
        {
            _history.AsSpan(0, _held = Reach - 1).Fill(float.IsFinite(input[0]) ? input[0] : 0);
        }

        if (input.IsEmpty && _held > 0)
        {
            _history.AsSpan(_held, Reach).Fill(_history[_held - 1]);
            _held += Reach;
        }

        foreach (float sample in input)
        {
            // One bad sample must not spoil all that the filter spans.
            _history[_held] = float.IsFinite(sample) ? sample : _history[_held - 1];
            _held++;
        }

        int count = 0;
        for (; (int)_position + 2 * Reach <= _held; _position += _step)
        {
            float[] taps = _phaseTaps[(int)(_position % 1 * (_phaseTaps.Length - 1) + 0.5)];
            output[count++] = TensorPrimitives.Dot(_history.AsSpan((int)_position, taps.Length), taps);
        }

        int spent = Math.Min((int)_position, _held);
        _history.AsSpan(spent.._held).CopyTo(_history);
        (_held, _position) = input.IsEmpty ? (0, 0) : (_held - spent, _position - spent);
        return count;
    }
}
