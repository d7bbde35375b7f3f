using System.Numerics.Tensors;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber.Counting;

/// <summary>How the values of each level are spread, on the scale where the levels run from -1 to +1.</summary>
internal sealed class LevelStatistics(int levels)
{
    public const int Bins = 2048;

    private const float Reach = 4;

    private readonly long[] _histogram = new long[levels * Bins];
    private readonly double[] _counts = new double[levels];
    private readonly double[] _sums = new double[levels];
    private readonly double[] _squares = new double[levels];

    public int Levels => levels;

    /// <summary>The power that a straight line through the levels explains, over the power that it leaves.</summary>
    public double Snr
    {
        get
        {
            double count = _counts.Sum();
            double sentMean = Each(level => _counts[level] * Ideal(level)).Sum() / count;
            double sentEnergy = Each(level => _counts[level] * Math.Pow(Ideal(level) - sentMean, 2)).Sum();
            double explained = Math.Pow(Each(level => _sums[level] * (Ideal(level) - sentMean)).Sum(), 2) / sentEnergy;
            double energy = _squares.Sum() - Math.Pow(_sums.Sum(), 2) / count;
            return explained / Math.Max(energy - explained, 1e-14 * count);
        }
    }

    /// <summary>That of the worst eye: the gap between two levels' means over the sum of their deviations.</summary>
    public double QFactor =>
        Seen.Zip(Seen.Skip(1), (low, high) => (Mean(high) - Mean(low)) / (Deviation(high) + Deviation(low)))
            .DefaultIfEmpty(double.NaN)
            .Min();

    public double? QFactorDb => QFactor > 0 ? 20 * Math.Log10(QFactor) : null;

    /// <summary>Bits a symbol in what was sent.</summary>
    public double Entropy =>
        -Seen.Select(level => _counts[level] / _counts.Sum()).Sum(share => share * Math.Log2(share));

    private IEnumerable<int> Seen => Enumerable.Range(0, levels).Where(level => _counts[level] > 0);

    public static double CentreOf(double bin) => (bin + 0.5) * 2 * Reach / Bins - Reach;

    public ReadOnlySpan<long> Histogram(int level) => _histogram.AsSpan(level * Bins, Bins);

    public void Add(ReadOnlySpan<float> values, ReadOnlySpan<byte> sent)
    {
        for (int k = 0; k < values.Length; k++)
        {
            float value = float.IsNaN(values[k]) ? 0 : Math.Clamp(values[k], -Reach, Reach);
            int level = sent[k];
            _histogram[level * Bins + Math.Min(Bins - 1, (int)((value + Reach) * (Bins / (2 * Reach))))]++;
            _counts[level]++;
            _sums[level] += value;
            _squares[level] += (double)value * value;
        }
    }

    public void Add(LevelStatistics other)
    {
        TensorPrimitives.Add(_histogram, other._histogram, _histogram);
        TensorPrimitives.Add(_counts, other._counts, _counts);
        TensorPrimitives.Add(_sums, other._sums, _sums);
        TensorPrimitives.Add(_squares, other._squares, _squares);
    }

    /// <summary>
    /// The generalised mutual information in bits a symbol, for a bitwise decoder that takes the noise as Gaussian with
    /// the variance that serves it best (Alvarado and others, "Replacing the Soft-Decision FEC Limit Paradigm").
    /// </summary>
    public double Gmi(SymbolPattern pattern)
    {
        double variance = Math.Max(Seen.Average(level => Math.Pow(Deviation(level), 2)), 1e-6);
        double loss = Enumerable.Range(-4, 25).Min(step => BitUncertainty(pattern, variance * Math.Pow(1.25, step)));
        return Math.Max(0, Entropy - loss);
    }

    private double BitUncertainty(SymbolPattern pattern, double variance)
    {
        int[] seen = [.. Seen];
        var weights = new double[levels];
        double total = 0;
        for (int bin = 0; bin < Bins; bin++)
        {
            if (!seen.Any(level => _histogram[level * Bins + bin] > 0))
            {
                continue;
            }

            double Exponent(int level) => Math.Pow(CentreOf(bin) - Mean(level), 2) / (2 * variance);
            double least = seen.Min(Exponent);
            foreach (int level in seen)
            {
                weights[level] = _counts[level] * Math.Exp(-Math.Min(600, Exponent(level) - least));
            }

            total += seen.Where(level => _histogram[level * Bins + bin] > 0)
                .Sum(level => _histogram[level * Bins + bin] * Surprise(pattern, weights, level));
        }

        return total / _counts.Sum();
    }

    // The sum over a symbol's bits of -log2 P(that bit), given how likely each level is.
    private static double Surprise(SymbolPattern pattern, double[] weights, int sent)
    {
        double surprise = 0;
        for (int bit = 0; bit < pattern.BitsPerSymbol; bit++)
        {
            double agreeing = 0;
            for (int level = 0; level < weights.Length; level++)
            {
                agreeing += ((pattern.BitsOf(level) ^ pattern.BitsOf(sent)) >> bit & 1) == 0 ? weights[level] : 0;
            }

            surprise -= Math.Log2(agreeing / weights.Sum());
        }

        return surprise;
    }

    private IEnumerable<double> Each(Func<int, double> figure) => Enumerable.Range(0, levels).Select(figure);

    private double Ideal(int level) => new PamLevels(levels).Amplitude(level);

    private double Mean(int level) => _sums[level] / _counts[level];

    // Single precision cannot show less than this.
    private double Deviation(int level) =>
        Math.Sqrt(Math.Max(1e-14, _squares[level] / _counts[level] - Math.Pow(Mean(level), 2)));
}
