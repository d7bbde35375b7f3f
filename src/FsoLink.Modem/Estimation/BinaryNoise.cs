using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Estimation;

/// <summary>
/// Measures the noise on known on-off symbols, apart for the two levels, since shot noise makes the lit one noisier.
/// </summary>
internal sealed class BinaryNoise
{
    private const double AsymmetryMemory = 0.97;

    // Below this ratio, equal variances cost next to nothing.
    private const double SmallestAsymmetry = 1.5;
    private const double LargestAsymmetry = 1e4;

    // The log of the ratio has a variance of about this over the number of pairs, and must stand so many sigma clear.
    private const double LogRatioVariancePerPair = 12;
    private const double AsymmetrySigmas = 4;

    // In a single frame, chance alone seldom puts the steps' variance this far under the residual.
    private const double FadeSwellsResidualBelow = 0.65;

    // What rounding leaves, as a share of the signal's power and as the least float.
    private const double RoundingShare = 1e-10;
    private const double LeastVariance = 1e-37;

    private readonly NoiseMeter _meter = new(candidates: 3);
    private NoiseTracker _tracker = new(gain: 1.0 / 8, lowestRatio: 0.65, highestRatio: 1.35);
    private double _litShare;
    private double _darkShare;
    private double _pairs;

    /// <summary>The variance of the last frame alone, for the SNR.</summary>
    public double ReportedVariance { get; private set; }

    /// <summary>Averaged over frames for as long as it holds steady, for LLRs.</summary>
    public double Variance => _tracker.Variance;

    /// <summary>The lit level's variance over the dark level's; 1 unless it is clearly more.</summary>
    public double Asymmetry { get; private set; } = 1;

    /// <param name="known">What was sent, as +-1.</param>
    /// <param name="equalized">What the equaliser gave.</param>
    /// <param name="unequalized">What it was given.</param>
    /// <param name="fit">The straight line through the equalised symbols against the known ones.</param>
    public void Measure(
        ReadOnlySpan<float> known,
        ReadOnlySpan<float> equalized,
        ReadOnlySpan<float> unequalized,
        Moments fit
    )
    {
        // The line's residual uses every symbol, but a fade that moves meanwhile swells it. The step between equal
        // neighbours is blind to that, so it takes over when it is much the smaller.
        Steps steps = Steps.Of(known, equalized);
        double floor = RoundingShare * fit.VarianceY + LeastVariance;
        double residual = fit.Residual * known.Length / (known.Length - 2);
        double stepped = steps.Mean + floor;
        _tracker.Add(stepped < FadeSwellsResidualBelow * residual ? stepped : residual);
        ReportedVariance = _meter.Choose(residual, stepped, Steps.Of(known, unequalized).Mean + floor);
        FollowAsymmetry((steps.Lit + floor) / (2 * stepped), steps.Pairs);
    }

    private void FollowAsymmetry(double litShare, int pairs)
    {
        _litShare = AsymmetryMemory * _litShare + litShare;
        _darkShare = AsymmetryMemory * _darkShare + 1 - litShare;
        _pairs = AsymmetryMemory * _pairs + pairs;
        double ratio = Math.Min(_litShare / _darkShare, LargestAsymmetry);
        bool isSignificant = Math.Log(ratio) > AsymmetrySigmas * Math.Sqrt(LogRatioVariancePerPair / _pairs);
        Asymmetry = ratio > SmallestAsymmetry && isSignificant ? ratio : 1;
    }

    /// <summary>The noise variance at each level, from the steps between neighbours that were sent alike.</summary>
    private readonly record struct Steps(double Lit, double Dark, int Pairs)
    {
        public double Mean => (Lit + Dark) / 2;

        public static Steps Of(ReadOnlySpan<float> known, ReadOnlySpan<float> symbols)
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

                // A true comparison is -1.
                litPairs -= isLit;
                darkPairs -= isDark;
            }

            int lit = Vector.Sum(litPairs);
            int dark = Vector.Sum(darkPairs);
            return new Steps(Vector.Sum(litSquares) / (2.0 * lit), Vector.Sum(darkSquares) / (2.0 * dark), lit + dark);
        }
    }
}
