using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>
/// The <see cref="SoftSlicer"/> of a feedback equaliser. It follows y = level + gain x mean(pattern) + noise through a
/// frame, and gives LLRs. A first guess from the local mean and variance is refined with the trellis's soft decisions.
/// </summary>
internal sealed class SequenceDetector(int frameSymbols, int syncSymbols)
{
    private const int Block = OokScheme.BlockSymbols;
    private const int Overlap = BinaryTrellis.Overlap;

    // A floor for a stretch that seems to be all noise.
    private const float LeastGain = 0.02f;

    private readonly BinaryTrellis _trellis = new();
    private readonly FadeTracker _blindFades = new(frameSymbols / Block);
    private readonly FadeTracker _refinedFades = new(frameSymbols / Block);
    private readonly BinaryTrellis.Posterior[] _posteriors = new BinaryTrellis.Posterior[frameSymbols];
    private readonly float[] _values = new float[frameSymbols + Overlap];
    private readonly float[] _precisions = new float[frameSymbols + Overlap];

    // For each block: the level as X, and the gain as Y.
    private readonly Vector4[] _estimates = new Vector4[frameSymbols / Block];

    /// <param name="filtered">The frame and <see cref="Overlap"/> more, at a gain of about one.</param>
    /// <param name="knownMeans">The mean of each pattern in the sync header.</param>
    /// <param name="equalizer">What filtered it.</param>
    /// <param name="noiseVariance">About the patterns' means.</param>
    /// <param name="llrs">Filled for each symbol of the body.</param>
    public void Detect(
        ReadOnlySpan<float> filtered,
        ReadOnlySpan<float> knownMeans,
        LongEqualizer equalizer,
        float noiseVariance,
        Span<float> llrs
    )
    {
        for (int symbol = 0; symbol < syncSymbols; symbol++)
        {
            _posteriors[symbol] = new(0, knownMeans[symbol], knownMeans[symbol] * knownMeans[symbol]);
        }

        var output = new FilterOutput(equalizer);
        GuessFromMoments(filtered, output, noiseVariance);
        RunTrellis(filtered, equalizer.Means, noiseVariance);
        Refine(filtered, output, noiseVariance);
        RunTrellis(filtered, equalizer.Means, noiseVariance);
        for (int symbol = 0; symbol < llrs.Length; symbol++)
        {
            llrs[symbol] = Math.Clamp(_posteriors[syncSymbols + symbol].Llr, -IBodyReader.MaxLlr, IBodyReader.MaxLlr);
        }
    }

    private void GuessFromMoments(ReadOnlySpan<float> filtered, FilterOutput output, float noiseVariance)
    {
        // The data's own pattern is the noise of these. A block's mean also takes its share of the variance.
        float levelVariance = (output.DcGain * output.DcGain + noiseVariance) / Block;
        float gainVariance = levelVariance / (2 * output.Variance);
        float signalVariance = Math.Max(output.Variance - levelVariance, output.Variance / 2);
        for (int block = 0; block < _estimates.Length; block++)
        {
            ReadOnlySpan<float> values = filtered.Slice(block * Block, Block);
            Moments moments = Moments.Of(values, values, values[0], values[0]);
            float gain = MathF.Sqrt(Math.Max(0, (float)moments.VarianceY) / signalVariance);
            _estimates[block] = new Vector4((float)moments.MeanY, gain, 0, 0);
        }

        Smooth(_blindFades, levelVariance, Math.Max(gainVariance, 0.5f / Block));
    }

    // One step of expectation-maximisation.
    private void Refine(ReadOnlySpan<float> filtered, FilterOutput output, float noiseVariance)
    {
        for (int block = 0; block < _estimates.Length; block++)
        {
            float level = _estimates[block].X;
            float slope = _estimates[block].Y * output.Shrinkage;
            float levelError = 0;
            float slopeError = 0;
            for (int symbol = block * Block; symbol < (block + 1) * Block; symbol++)
            {
                (_, float mean, float meanSquare) = _posteriors[symbol];
                levelError += filtered[symbol] - level - slope * mean;
                slopeError += (filtered[symbol] - level) * mean - slope * meanSquare;
            }

            float gainError = slopeError / (output.Power * output.Shrinkage);
            _estimates[block] += new Vector4(levelError, gainError, 0, 0) / Block;
        }

        Smooth(_refinedFades, noiseVariance / Block, noiseVariance / (Block * output.Power));
    }

    private void Smooth(FadeTracker fades, float levelVariance, float gainVariance)
    {
        var deviations = new Vector4(MathF.Sqrt(levelVariance), MathF.Sqrt(gainVariance), 1, 1);
        foreach (ref Vector4 estimate in _estimates.AsSpan())
        {
            estimate /= deviations;
        }

        fades.Smooth(_estimates, variance: 1, components: 2);
        foreach (ref Vector4 estimate in _estimates.AsSpan())
        {
            estimate *= deviations;
        }
    }

    private void RunTrellis(ReadOnlySpan<float> filtered, ReadOnlySpan<float> means, float noiseVariance)
    {
        int first = syncSymbols - Overlap;
        for (int symbol = first; symbol < _values.Length; symbol++)
        {
            // Straight lines join the blocks' middles.
            float place = Math.Min((symbol - (Block - 1) / 2f) / Block, _estimates.Length - 1);
            int block = Math.Min((int)place, _estimates.Length - 2);
            Vector4 estimate = Vector4.Lerp(_estimates[block], _estimates[block + 1], place - block);
            float gain = Math.Max(estimate.Y, LeastGain);
            _values[symbol] = (filtered[symbol] - estimate.X) / gain;
            _precisions[symbol] = gain * gain / (2 * noiseVariance);
        }

        _trellis.Detect(means, _values.AsSpan(first), _precisions.AsSpan(first), _posteriors.AsSpan(syncSymbols));
    }

    /// <summary>What an equaliser's filter gives for random symbols, at a gain of one.</summary>
    private readonly struct FilterOutput(LongEqualizer equalizer)
    {
        /// <summary>Of the patterns' means.</summary>
        public float Power { get; } = TensorPrimitives.SumOfSquares(equalizer.Means) / BinaryTrellis.Patterns;

        public float DcGain { get; } = (equalizer.Means[^1] - equalizer.Means[0]) / 2;

        /// <summary>A least-squares filter's error is orthogonal to its output, which so falls short.</summary>
        public float Variance => Math.Max(Power - equalizer.Error, LeastGain * Power);

        public float Shrinkage => Variance / Power;
    }
}
