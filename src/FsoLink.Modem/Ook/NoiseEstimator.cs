using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Ook;

/// <summary>Measures the noise on known symbols, apart for the two levels, since shot noise makes the lit one noisier.</summary>
internal sealed class NoiseEstimator
{
    private const double Memory = 0.97;

    private double _highShare, _lowShare, _symbols;

    /// <summary>The variance of this frame's head alone.</summary>
    public double LatestVariance { get; private set; }

    /// <summary>Averaged over frames for as long as it holds steady.</summary>
    public double Variance { get; private set; }

    /// <summary>The lit level's variance over the dark level's; 1 unless it is clearly more.</summary>
    public double Asymmetry { get; private set; } = 1;

    public void Measure(ReadOnlySpan<float> known, ReadOnlySpan<float> symbols)
    {
        // Each block gets levels of its own, so that a fade that moves during the head is not taken for noise.
        Vector<float> highSquares = default, lowSquares = default, powers = default;
        for (int start = 0; start < known.Length; start += OokScheme.BlockSymbols)
        {
            ReadOnlySpan<Vector<float>> signs = Lanes.Reading(known.Slice(start, OokScheme.BlockSymbols));
            ReadOnlySpan<Vector<float>> values = Lanes.Reading(symbols.Slice(start, OokScheme.BlockSymbols));
            Vector<float> sumSigns = default, sumValues = default, sumProducts = default;
            for (int i = 0; i < signs.Length; i++)
            {
                sumSigns += signs[i];
                sumValues += values[i];
                sumProducts += signs[i] * values[i];
            }

            float surplus = Vector.Sum(sumSigns), total = Vector.Sum(sumValues), signedTotal = Vector.Sum(sumProducts);
            Vector<float> high = new((total + signedTotal) / MathF.Max(OokScheme.BlockSymbols + surplus, 1));
            Vector<float> low = new((total - signedTotal) / MathF.Max(OokScheme.BlockSymbols - surplus, 1));
            for (int i = 0; i < signs.Length; i++)
            {
                Vector<int> isHigh = Vector.GreaterThan(signs[i], Vector<float>.Zero);
                Vector<float> error = values[i] - Vector.ConditionalSelect(isHigh, high, low), square = error * error;
                highSquares += square & Vector.AsVectorSingle(isHigh);
                lowSquares += Vector.AndNot(square, Vector.AsVectorSingle(isHigh));
                powers += (high - low) * (high - low);
            }
        }

        double highSum = Vector.Sum(highSquares), lowSum = Vector.Sum(lowSquares);
        double floor = 1e-10 * Vector.Sum(powers) / known.Length + 1e-37;
        LatestVariance = Math.Max((highSum + lowSum) / (known.Length - 2 * known.Length / OokScheme.BlockSymbols), floor);
        Variance = Math.Abs(LatestVariance - Variance) < 0.35 * Variance ? Variance + (LatestVariance - Variance) / 8 : LatestVariance;

        double highShare = (highSum + floor) / (highSum + lowSum + 2 * floor);
        (_highShare, _lowShare, _symbols) = (Memory * _highShare + highShare, Memory * _lowShare + 1 - highShare, Memory * _symbols + known.Length);
        double ratio = Math.Min(_highShare / _lowShare, 1e4);
        Asymmetry = Math.Log(ratio) > 4 * Math.Sqrt(8 / _symbols) ? ratio : 1;
    }
}
