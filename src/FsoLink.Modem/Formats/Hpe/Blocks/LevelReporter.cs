using System.Numerics.Tensors;
using FsoLink.Modem.Formats.Hpe.Clock;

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
    /// <param name="grid">Of the block's first row.</param>
    public void Report(ReadOnlySpan<float> rows, int offset, double sampleGain, SlotGrid grid)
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
        long endSample = (long)grid.Later((double)layout.RepeatedSlots * layout.BlockSymbols).StartSample;
        status.ClockOffsetPpm = 1e6 * (grid.SlotSamples / layout.SamplesPerSlot - 1);
        status.AddFrame(meanLight, noiseVariance);
        status.LastFrameEndSample = endSample;
        status.Scope?.OnFrame?.Invoke(endSample, meanLight, noiseVariance);
        if (status.Scope?.OnSyncHeader is { } onFade)
        {
            double contrast = levels.CountsPhotons ? Contrast(rows, pulse * layout.Repeat) : 1;
            foreach (double gain in gains)
            {
                onFade(meanLight * Math.Max(0, 1 + contrast * (gain / meanGain - 1)));
            }
        }
    }

    // Weak pulses' evidence grows faster than their light, so the fades are scaled to what the counts themselves show.
    private double Contrast(ReadOnlySpan<float> rows, double pulse)
    {
        ReadOnlySpan<double> gains = levels.Fades.Gains;
        int stretchSlots = FadeMeter.StretchRows * layout.SymbolSlots;
        double mean = TensorPrimitives.Average(rows) * stretchSlots;
        double scatter = 0;
        for (int stretch = 0; stretch < gains.Length; stretch++)
        {
            double excess = TensorPrimitives.Sum(rows.Slice(stretch * stretchSlots, stretchSlots)) - mean;
            scatter += excess * excess / gains.Length;
        }

        // Poisson's law accounts for a variance as large as the mean.
        double byCounts = Math.Sqrt(Math.Max(0, scatter - mean)) / (FadeMeter.StretchRows * pulse);
        double contrast = byCounts * TensorPrimitives.Average(gains) / TensorPrimitives.StdDev(gains);
        return contrast is >= 0 and < 1 ? contrast : 1;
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
