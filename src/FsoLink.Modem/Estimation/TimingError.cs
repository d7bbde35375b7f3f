using System.Numerics.Tensors;

namespace FsoLink.Modem.Estimation;

/// <summary>
/// What a timing error detector measured. There is one detector for known symbols and one for unknown ones, and both
/// feed a <see cref="DriftFilter"/>.
/// </summary>
/// <param name="LateSymbols">How much later than the sampling instants the symbols came.</param>
/// <param name="Variance">Of that, in symbols squared.</param>
internal readonly record struct TimingError(double LateSymbols, double Variance)
{
    // The unknown symbols on either side of the known ones leak into the early-late detector.
    private const double SelfNoiseSymbols = 0.01;

    // Gardner's detector gives this many squared amplitudes per symbol of error, on a raised cosine of roll-off 1.
    private const double GardnerSlope = 3;

    // The share of the squared signal power that the data's own pattern adds to that detector's variance.
    private const double PatternNoiseShare = 0.1;

    // Under this SNR its slope is too uncertain to divide by.
    private const double LeastGardnerSnr = 0.05;

    public double StandardError => Math.Sqrt(Variance);

    /// <summary>The early-late detector, for known symbols.</summary>
    /// <param name="known">What was sent.</param>
    /// <param name="onTime">The matched filter's output at the sampling instants.</param>
    /// <param name="between">The same half a symbol earlier, with one more value at its end.</param>
    public static TimingError EarlyLate(
        ReadOnlySpan<float> known,
        ReadOnlySpan<float> onTime,
        ReadOnlySpan<float> between
    )
    {
        Moments prompt = Moments.Of(known, onTime);
        double early = Moments.Of(known, between).Slope;
        double late = Moments.Of(known, between[1..]).Slope;

        (double lateSymbols, double peak) = LocatePeak(early, prompt.Slope, late);
        if (!(peak > 0))
        {
            return new TimingError(0, 1);
        }

        double noiseSymbols = Math.Sqrt(2 * prompt.Residual / known.Length) / (Math.PI * peak);
        double standardError = Math.Min(noiseSymbols + SelfNoiseSymbols, 1);
        return new TimingError(lateSymbols, standardError * standardError);
    }

    /// <summary>Where a pulse peaks, and how sharply, from three points on it that are half a symbol apart.</summary>
    public static (double LateSymbols, double Sharpness) LocatePeak(double early, double prompt, double late)
    {
        // They act as the sine and cosine of pi times the offset.
        double polarity = early + prompt + late < 0 ? -1 : 1;
        double sine = polarity * (late - early);
        double cosine = polarity * (2 * prompt - late - early);
        return (Math.Atan2(sine, cosine) / Math.PI, Math.Sqrt(sine * sine + cosine * cosine));
    }

    /// <summary>Gardner's detector, for unknown symbols. Null if they are lost in the noise.</summary>
    /// <param name="onTime">The matched filter's output at the sampling instants, from one symbol before.</param>
    /// <param name="between">The same half a symbol before each symbol.</param>
    /// <param name="noiseVariance">Of one symbol.</param>
    public static TimingError? Gardner(ReadOnlySpan<float> onTime, ReadOnlySpan<float> between, double noiseVariance)
    {
        int count = between.Length;
        ReadOnlySpan<float> previous = onTime[..count];
        ReadOnlySpan<float> current = onTime.Slice(1, count);
        Moments withCurrent = Moments.Of(between, current);
        double signalPower = withCurrent.VarianceY - noiseVariance;
        if (!(signalPower > LeastGardnerSnr * noiseVariance))
        {
            return null;
        }

        // When the symbols are late, the sample between two of them is more like the earlier one.
        double previousMean = withCurrent.MeanY + (previous[0] - current[^1]) / count;
        double withPrevious = TensorPrimitives.Dot(between, previous) / count - withCurrent.MeanX * previousMean;
        double detectorOutput = withPrevious - withCurrent.Covariance;
        double detectorSlope = GardnerSlope * signalPower;

        // The detector is linear within half a symbol. Its variance has a noise term and a pattern term.
        double lateSymbols = Math.Clamp(detectorOutput / detectorSlope, -0.5, 0.5);
        double noiseTerm = 2 * noiseVariance * withCurrent.VarianceY;
        double patternTerm = PatternNoiseShare * signalPower * signalPower;
        return new TimingError(lateSymbols, (noiseTerm + patternTerm) / (count * detectorSlope * detectorSlope));
    }
}
