using System.Numerics.Tensors;

namespace FsoLink.Dsp.Equalization;

/// <summary>
/// The offset and gain that bring an equaliser's input to zero mean and unit power. A fade moves only these two, so
/// they can follow it much faster than all the taps could.
/// </summary>
internal readonly record struct InputLevel(double Offset, double Gain)
{
    private const double MostGainStep = 0.25;

    /// <summary>How much the gain grows in a symbol, as a share of itself.</summary>
    private double GainSlope { get; init; }

    /// <summary>How much the scaled input rises in a symbol.</summary>
    private double OffsetSlope { get; init; }

    public static InputLevel Of(ReadOnlySpan<float> samples)
    {
        double sum = 0;
        double squares = 0;
        int count = 0;
        foreach (float sample in samples)
        {
            if (float.IsFinite(sample))
            {
                sum += sample;
                squares += (double)sample * sample;
                count++;
            }
        }

        double mean = sum / Math.Max(1, count);
        double variance = squares / Math.Max(1, count) - mean * mean;
        return new InputLevel(mean, variance > 1e-60 ? 1 / Math.Sqrt(variance) : 1);
    }

    /// <summary>The same level, standing still.</summary>
    public InputLevel AtRest() => new(Offset, Gain);

    /// <summary>One step of a critically damped second-order loop, which follows a ramp without lag.</summary>
    /// <param name="errors">Each symbol less the equaliser's output.</param>
    /// <param name="forward">The output before feedback.</param>
    /// <param name="dcGain">The sum of the linear taps.</param>
    /// <param name="share">The share of the error to correct now, from 0 to 1.</param>
    public InputLevel Follow(ReadOnlySpan<float> errors, ReadOnlySpan<float> forward, float dcGain, double share)
    {
        double energy = TensorPrimitives.SumOfSquares(forward) + 1e-3 * errors.Length;
        double gainError = TensorPrimitives.Dot(errors, forward) / energy;
        double offsetError = TensorPrimitives.Sum(errors) / errors.Length * dcGain / (dcGain * dcGain + 0.01);
        gainError = Math.Clamp(gainError, -MostGainStep, MostGainStep);

        // The slopes leak, so that they cannot wind up where there is no signal.
        double slopeShare = share * share / 4 / errors.Length;
        double kept = 1 - share / 32;
        double gainStep = Math.Clamp(share * gainError + GainSlope * errors.Length, -MostGainStep, MostGainStep);
        double offsetStep = share * offsetError + OffsetSlope * errors.Length;
        return new InputLevel(Offset - offsetStep / Gain, Math.Clamp(Gain * (1 + gainStep), 1e-30, 1e30))
        {
            GainSlope = kept * GainSlope + slopeShare * gainError,
            OffsetSlope = kept * OffsetSlope + slopeShare * offsetError,
        };
    }
}
