using FsoLink.Dsp;
using FsoLink.Optics;

namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <summary>One channel's DAC, and the laser or modulator that it drives.</summary>
internal sealed class SimulatedTransmitter(BenchModel model, int maxDriveSamples)
{
    private readonly IEmitter _laser = model.Subcarrier is { } subcarrier
        ? new SubcarrierLaser(model.Laser, model.PeakIntensity, subcarrier.Frequency)
        : new LaserDiode(model.Laser, model.PeakIntensity);

    private readonly float[] _quadrature = new float[model.Modulator is null ? 0 : Lanes.Pad(maxDriveSamples)];

    /// <summary>Writes the light to a buffer that is padded to whole vectors.</summary>
    public void Emit(SampleBlock drive, int channel, double biasAmps, Span<float> light)
    {
        light = light[..Lanes.Pad(drive.Length)];
        Convert(drive.Real(channel), light);
        if (model.Modulator is not { } modulator)
        {
            _laser.Emit(light, drive.Length, biasAmps);
        }
        else if (model.Subcarrier is not null)
        {
            modulator.ModulateSubcarrier(light);
        }
        else
        {
            modulator.Modulate(
                light,
                drive.Layout.IsComplex
                    ? Convert(drive.Plane(2 * channel + 1)[..drive.Length], _quadrature.AsSpan(0, light.Length))
                    : []
            );
        }
    }

    private Span<float> Convert(ReadOnlySpan<float> drive, Span<float> padded)
    {
        drive.CopyTo(padded);
        padded[drive.Length..].Clear();
        Quantizer.Apply(1, 0, model.DacBits, padded);
        return padded;
    }
}
