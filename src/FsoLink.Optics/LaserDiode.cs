using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Optics;

/// <summary>A directly modulated laser.</summary>
/// <param name="BiasAmps">The current with no drive.</param>
/// <param name="ModulationAmps">The current that a full-scale drive adds.</param>
/// <param name="ThresholdAmps">Below this there is no light.</param>
/// <param name="SaturationAmps">The current above threshold at which the output levels off; infinite for a linear laser.</param>
/// <param name="ExtinctionRatio">The power of a one over that of a zero that is driven to threshold; may be infinite.</param>
/// <param name="BandwidthCyclesPerSample">The corner of its first-order response; may be infinite.</param>
internal sealed record LaserModel(
    double BiasAmps, double ModulationAmps, double ThresholdAmps, double SaturationAmps, double ExtinctionRatio, double BandwidthCyclesPerSample)
{
    /// <summary>Light against current, as the current of a linear laser that gives as much: x / (1 + (x / saturation)^4)^(1/4) above threshold.</summary>
    public double Output(double amps)
    {
        double excess = Math.Max(0, amps - ThresholdAmps);
        return excess / Math.Pow(1 + Math.Pow(excess / SaturationAmps, 4), 0.25);
    }

    /// <summary>The mean output under a drive that swings evenly between +-<paramref name="drivePeak"/>.</summary>
    public double MeanOutput(double drivePeak) => (Output(BiasAmps + ModulationAmps * drivePeak) + Output(BiasAmps - ModulationAmps * drivePeak)) / 2;
}

/// <summary>Turns drive samples into intensity.</summary>
/// <param name="model">The laser.</param>
/// <param name="unitOutput">The <see cref="LaserModel.Output"/> that counts as an intensity of one.</param>
internal sealed class LaserDiode(LaserModel model, double unitOutput)
{
    private readonly OnePoleFilter? _response = double.IsFinite(model.BandwidthCyclesPerSample) ? new(model.BandwidthCyclesPerSample) : null;

    /// <summary>Works in place on the first <paramref name="count"/> samples of a buffer that is padded to whole vectors.</summary>
    public void Emit(Span<float> buffer, int count)
    {
        Vector<float> idle = new((float)(model.BiasAmps - model.ThresholdAmps));
        float modulation = (float)model.ModulationAmps, perSaturation = (float)(1 / model.SaturationAmps);
        float floor = (float)(2 / (1 + model.ExtinctionRatio)), scale = (float)((1 - floor) / unitOutput);
        foreach (ref Vector<float> sample in Lanes.Of(buffer[..Lanes.Pad(count)]))
        {
            Vector<float> output = Vector.MaxNative(idle + sample * modulation, Vector<float>.Zero);
            if (perSaturation > 0)
            {
                Vector<float> square = output * output * (perSaturation * perSaturation);
                output /= Vector.SquareRoot(Vector.SquareRoot(Vector<float>.One + square * square));
            }

            sample = output * scale + new Vector<float>(floor);
        }

        _response?.LowPass(buffer[..count]);
    }
}
