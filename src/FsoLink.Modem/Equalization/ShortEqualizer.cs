using System.Numerics.Tensors;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Equalization;

/// <summary>
/// A symbol-spaced linear equaliser with unit gain, trained on the known symbols of many frames. It is cheap enough to
/// run on every sync header, and is all that a mild channel needs.
/// </summary>
/// <param name="mostSymbols">The longest run that it trains on.</param>
internal sealed class ShortEqualizer(int mostSymbols)
{
    /// <summary>Symbols that it reads on each side of the one that it gives.</summary>
    public const int Reach = 4;

    private const int TapCount = 2 * Reach + 1;
    private const int Target = TapCount;
    private const double Memory = 0.95;

    // Pulls the taps towards "no equaliser" as much as this many symbols of a flat, noisy channel would.
    private const double PriorSymbols = 48;
    private const double WeakPriorSymbols = 1;

    // What was received, then what was sent.
    private readonly float[] _signals = new float[2 * mostSymbols + 2 * Reach];
    private readonly LeastSquares _fit = new([.. Enumerable.Range(0, TapCount), mostSymbols + 2 * Reach]);
    private readonly float[] _taps = [.. Enumerable.Range(0, TapCount).Select(tap => tap == Reach ? 1f : 0)];
    private double _noiseShareSum;
    private double _weight;

    /// <summary>How many runs of symbols the taps rest on.</summary>
    public int Trainings { get; private set; }

    public void Reset()
    {
        _fit.Clear();
        Array.Clear(_taps);
        _taps[Reach] = 1;
        _noiseShareSum = 0;
        _weight = 0;
        Trainings = 0;
    }

    /// <summary>The input starts <see cref="Reach"/> symbols before the output.</summary>
    public void Apply(ReadOnlySpan<float> input, Span<float> output) => Fir.Correlate(input, _taps, output);

    /// <summary>
    /// Learns from symbols that were sent as <paramref name="known"/> (+-1), which start <see cref="Reach"/> into the
    /// input.
    /// </summary>
    public void Train(ReadOnlySpan<float> input, ReadOnlySpan<float> known)
    {
        Moments line = Moments.Of(known, input[Reach..]);
        if (!double.IsNormal(line.VarianceY) || line.VarianceY < 0)
        {
            return;
        }

        // At unit power every frame counts alike, and one with an outlier in it cannot swamp the others.
        double scale = 1 / Math.Sqrt(line.VarianceY);
        Span<float> received = _signals.AsSpan(0, known.Length + 2 * Reach);
        TensorPrimitives.Subtract(input[..received.Length], (float)line.Level, received);
        TensorPrimitives.Multiply(received, (float)scale, received);
        TensorPrimitives.Multiply(known, (float)(line.Slope * scale), _signals.AsSpan(mostSymbols + 2 * Reach));
        _fit.Add(_signals, known.Length, Memory);
        _noiseShareSum = Memory * _noiseShareSum + line.Residual / line.VarianceY;
        _weight = Memory * _weight + 1;
        Trainings++;
        Solve(PriorSymbols);
    }

    /// <summary>
    /// Fits the taps again with hardly any prior, for a channel whose "noise" is mostly interference.
    /// </summary>
    public void Sharpen() => Solve(WeakPriorSymbols);

    private void Solve(double priorSymbols)
    {
        _fit.Restart();
        for (int tap = 0; tap < TapCount; tap++)
        {
            _fit.Include(tap, loading: tap == Reach ? 0 : priorSymbols * _noiseShareSum / _weight);
        }

        Span<float> taps = stackalloc float[TapCount];
        _fit.Solve(Target, taps);
        double gain = 0;
        for (int tap = 0; tap < TapCount; tap++)
        {
            gain += taps[tap] * _fit.Product(tap, Target) / _fit.Product(Target, Target);
        }

        if (gain > 0)
        {
            TensorPrimitives.Divide(taps, (float)gain, _taps);
        }
    }
}
