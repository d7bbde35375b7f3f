using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Measures the noise on known symbols, apart for the two levels, since shot noise makes the lit one noisier.
/// </summary>
internal sealed class NoiseEstimator
{
    private const double Memory = 0.97;

    // Below this ratio, equal variances cost next to nothing.
    private const double SmallestAsymmetry = 1.5;

    private double _litShare;
    private double _darkShare;
    private double _pairs;

    /// <summary>The variance of this frame's head alone.</summary>
    public double LatestVariance { get; private set; }

    /// <summary>Averaged over frames for as long as it holds steady.</summary>
    public double Variance { get; private set; }

    /// <summary>The lit level's variance over the dark level's; 1 unless it is clearly more.</summary>
    public double Asymmetry { get; private set; } = 1;

    /// <summary><paramref name="fit"/> is the straight line through the symbols against the known ones.</summary>
    public void Measure(ReadOnlySpan<float> known, ReadOnlySpan<float> symbols, Moments fit)
    {
        // The line's residual uses every symbol, but a fade that moves during the head swells it. The step between
        // equal neighbours is blind to that, so it takes over when it is much the smaller.
        (double lit, double dark, double pairs) = VariancesOfSteps(known, symbols);
        double floor = 1e-10 * fit.VarianceY + 1e-37;
        double residual = fit.Residual * known.Length / (known.Length - 2);
        double stepped = (lit + dark) / 2 + floor;
        LatestVariance = stepped < 0.65 * residual ? stepped : residual;
        Variance =
            Math.Abs(LatestVariance - Variance) < 0.35 * Variance
                ? Variance + (LatestVariance - Variance) / 8
                : LatestVariance;

        double litShare = (lit + floor) / (2 * stepped);
        _litShare = Memory * _litShare + litShare;
        _darkShare = Memory * _darkShare + 1 - litShare;
        _pairs = Memory * _pairs + pairs;
        double ratio = Math.Min(_litShare / _darkShare, 1e4);
        Asymmetry = ratio > SmallestAsymmetry && Math.Log(ratio) > 4 * Math.Sqrt(12 / _pairs) ? ratio : 1;
    }

    private static (double Lit, double Dark, double Pairs) VariancesOfSteps(
        ReadOnlySpan<float> known,
        ReadOnlySpan<float> symbols
    )
    {
        // As many whole vectors at any width, so that the result does not depend on the CPU.
        int count = known.Length - Lanes.Widest;
        ReadOnlySpan<Vector<float>> signs = Lanes.Reading(known[..count]);
        ReadOnlySpan<Vector<float>> nextSigns = Lanes.Reading(known[1..]);
        ReadOnlySpan<Vector<float>> values = Lanes.Reading(symbols);
        ReadOnlySpan<Vector<float>> nextValues = Lanes.Reading(symbols[1..]);
        Vector<float> litSquares = default;
        Vector<float> darkSquares = default;
        Vector<int> litPairs = default;
        Vector<int> darkPairs = default;
        for (int i = 0; i < signs.Length; i++)
        {
            Vector<float> both = signs[i] + nextSigns[i];
            Vector<float> step = nextValues[i] - values[i];
            Vector<int> isLit = Vector.GreaterThan(both, Vector<float>.One);
            Vector<int> isDark = Vector.LessThan(both, -Vector<float>.One);
            litSquares += (step * step) & Vector.AsVectorSingle(isLit);
            darkSquares += (step * step) & Vector.AsVectorSingle(isDark);
            litPairs -= isLit;
            darkPairs -= isDark;
        }

        int lit = Vector.Sum(litPairs);
        int dark = Vector.Sum(darkPairs);
        return (Vector.Sum(litSquares) / (2.0 * lit), Vector.Sum(darkSquares) / (2.0 * dark), lit + dark);
    }
}
