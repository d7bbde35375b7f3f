namespace FsoLink.Optics;

/// <summary>
/// A laser driven by a modulated subcarrier: gives the amplitude of the light at that frequency. The harmonics and the
/// mean fall outside the receiver's band, and the laser's response is taken as flat across it.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SubcarrierLaser(LaserModel model, double peakIntensity, double subcarrierCyclesPerSample) : IEmitter
{
    private const int Steps = 256;
    private const int Angles = 128;

    private readonly float[] _firstHarmonic = new float[Steps + 2];
    private double _tabulatedBiasAmps = double.NaN;

    public void Emit(Span<float> buffer, int count, double biasAmps)
    {
        if (biasAmps != _tabulatedBiasAmps)
        {
            Tabulate(biasAmps);
        }

        ReadOnlySpan<float> table = _firstHarmonic;
        foreach (ref float sample in buffer[..count])
        {
            float position = MathF.Abs(sample) * Steps;
            int below = float.ConvertToIntegerNative<int>(position);
            sample = MathF.CopySign(table[below] + (position - below) * (table[below + 1] - table[below]), sample);
        }
    }

    private void Tabulate(double biasAmps)
    {
        _tabulatedBiasAmps = biasAmps;

        // The drive's peak stands for the peak intensity less the mean.
        double scale =
            (1 - model.ExtinctionFloor(peakIntensity))
            * (peakIntensity - 1)
            / model.UnitOutput
            / Math.Sqrt(1 + Math.Pow(subcarrierCyclesPerSample / model.BandwidthCyclesPerSample, 2));
        for (int step = 0; step < _firstHarmonic.Length; step++)
        {
            double sum = 0;
            for (int angle = 0; angle < Angles; angle++)
            {
                double cosine = double.CosPi((angle + 0.5) / Angles);
                sum += model.Output(biasAmps + model.ModulationAmps * step / Steps * cosine) * cosine;
            }

            _firstHarmonic[step] = (float)(scale * 2 * sum / Angles);
        }
    }
}
