using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>Tells the status what each block's levels were, in the units that people read.</summary>
internal sealed class LevelReporter(HpeLayout layout, SignalStatus status, LevelEstimator levels)
{
    // The fitted pulse misses about this share of the light, which spills where no pulse is sure.
    private const double FitBias = 0.05;

    // The middle half of the guard slots, which pulses reach least.
    private int QuietSlots => Math.Max(1, layout.GuardSlots / 2);

    // At the lowest orders even those have a symbol's slots beside them, which spill into them.
    private int QuietNeighbours => Math.Max(0, 3 - layout.GuardSlots);

    /// <param name="rows">That the levels were fitted to.</param>
    /// <param name="offset">Where in a row its symbol's first slot is.</param>
    /// <param name="sampleGain">By which the samples were scaled.</param>
    /// <param name="endSample">Of the block.</param>
    public void Report(ReadOnlySpan<float> rows, int offset, double sampleGain, long endSample)
    {
        ReadOnlySpan<double> gains = levels.Fades.Gains;
        double meanGain = TensorPrimitives.Average(gains);
        (double background, double variance) = QuietestSlot(rows, offset);
        background -= levels.Leak * meanGain * levels.PulseLight * QuietNeighbours / layout.Order;
        double byGuards = layout.SymbolSlots * (TensorPrimitives.Average(rows) - background);
        double error = layout.SymbolSlots * Math.Sqrt(variance * layout.SymbolSlots / rows.Length / QuietSlots);
        double pulse = MeanPulse(meanGain * levels.PulseLight, byGuards, error) / layout.Repeat;
        if (levels.CountsPhotons)
        {
            status.Photons = status.Photons.With(pulse, Math.Max(0, background) / layout.Repeat);
        }

        // The SNR is that of every profile: the squared mean light over the noise variance of one slot.
        double unit = 1 / (sampleGain * layout.SamplesPerSlot);
        double meanLight = unit * pulse / layout.SymbolSlots;
        double noiseVariance = unit * unit * variance / layout.Repeat;
        status.AddFrame(meanLight, noiseVariance);
        status.LastFrameEndSample = endSample;
        status.Scope?.OnFrame?.Invoke(endSample, meanLight, noiseVariance);
        foreach (double gain in gains)
        {
            status.Scope?.OnSyncHeader?.Invoke(gain / meanGain * meanLight);
        }
    }

    // The guard slots' noise averages out over the blocks and the fit's bias does not, so they gain weight with time.
    private double MeanPulse(double fitted, double byGuards, double error)
    {
        double squaredBias = Math.Pow(Math.Max(FitBias * byGuards, Math.Abs(fitted - byGuards) - 3 * error), 2);
        double weight = squaredBias / (squaredBias + error * error / (status.FramesFound + 1));
        return double.IsFinite(weight) ? fitted + weight * (byGuards - fitted) : fitted;
    }

    private (double Mean, double Variance) QuietestSlot(ReadOnlySpan<float> rows, int offset)
    {
        int width = QuietSlots;
        double sum = 0;
        double squares = 0;
        int count = 0;
        for (
            int first = offset + layout.Order + layout.GuardSlots / 4;
            first + width <= rows.Length;
            first += layout.SymbolSlots
        )
        {
            foreach (double light in rows.Slice(first, width))
            {
                sum += light;
                squares += light * light;
            }

            count += width;
        }

        double mean = sum / count;
        return (mean, Math.Max(0, squares / count - mean * mean));
    }
}
