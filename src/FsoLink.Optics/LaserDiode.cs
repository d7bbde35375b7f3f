using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;

namespace FsoLink.Optics;

/// <summary>A directly modulated laser.</summary>
/// <param name="BiasAmps">The current with no drive.</param>
/// <param name="ModulationAmps">The current that a full-scale drive adds.</param>
/// <param name="ThresholdAmps">Below this there is no light.</param>
/// <param name="SaturationAmps">
/// The current above threshold at which the output levels off; infinite for a linear laser.
/// </param>
/// <param name="ExtinctionRatio">
/// The power of a one over that of a zero that is driven to threshold; may be infinite.
/// </param>
/// <param name="BandwidthCyclesPerSample">The corner of its first-order response; may be infinite.</param>
[Experimental("FsoLinkInternal")]
public sealed record LaserModel(
    double BiasAmps,
    double ModulationAmps,
    double ThresholdAmps,
    double SaturationAmps,
    double ExtinctionRatio,
    double BandwidthCyclesPerSample
)
{
    /// <summary>The drive level at which the SNR is defined.</summary>
    internal const double NominalDrive = 0.8;

    /// <summary>
    /// The mean output under the nominal drive, at which the SNR is defined. One for a laser that stays dark.
    /// </summary>
    public double UnitOutput =>
        (Output(BiasAmps + ModulationAmps * NominalDrive) + Output(BiasAmps - ModulationAmps * NominalDrive)) / 2
            is > 0
                and var mean
            ? mean
            : 1;

    /// <summary>
    /// The least intensity, where the mean is one and a laser with no floor would peak at <paramref
    /// name="peakIntensity"/>.
    /// </summary>
    public double ExtinctionFloor(double peakIntensity) => peakIntensity / (peakIntensity - 1 + ExtinctionRatio);

    /// <summary>
    /// Light against current, as the current of a linear laser that gives as much: x / (1 + (x / saturation)^4)^(1/4)
    /// above threshold.
    /// </summary>
    internal double Output(double amps)
    {
        double excess = Math.Max(0, amps - ThresholdAmps);
        return excess / Math.Pow(1 + Math.Pow(excess / SaturationAmps, 4), 0.25);
    }
}

/// <summary>Turns drive samples into what the light carries.</summary>
[Experimental("FsoLinkInternal")]
public interface IEmitter
{
    /// <summary>
    /// Works in place on the first <paramref name="count"/> samples of a buffer that is padded to whole vectors.
    /// </summary>
    void Emit(Span<float> buffer, int count, double biasAmps);
}

/// <summary>A laser driven at baseband: gives its intensity.</summary>
[Experimental("FsoLinkInternal")]
public sealed class LaserDiode(LaserModel model, double peakIntensity) : IEmitter
{
    private readonly OnePoleFilter? _response = double.IsFinite(model.BandwidthCyclesPerSample)
        ? new(model.BandwidthCyclesPerSample)
        : null;
    private readonly float _scale = (float)(
        (1 - model.ExtinctionFloor(peakIntensity)) / model.UnitOutput * peakIntensity / 2
    );

    public void Emit(Span<float> buffer, int count, double biasAmps)
    {
        Vector<float> idle = new((float)(biasAmps - model.ThresholdAmps));
        Vector<float> floor = new((float)model.ExtinctionFloor(peakIntensity));
        float modulation = (float)model.ModulationAmps;
        float perSaturation = (float)(1 / model.SaturationAmps);
        float scale = _scale;
        foreach (ref Vector<float> sample in Lanes.Of(buffer[..Lanes.Pad(count)]))
        {
            Vector<float> output = Vector.MaxNative(idle + sample * modulation, Vector<float>.Zero);
            if (perSaturation > 0)
            {
                Vector<float> square = output * output * (perSaturation * perSaturation);
                output /= Vector.SquareRoot(Vector.SquareRoot(Vector<float>.One + square * square));
            }

            sample = output * scale + floor;
        }

        _response?.LowPass(buffer[..count]);
    }
}
