namespace FsoLink.Dsp.Filters;

/// <summary>A first-order RC section with unit gain in its pass band.</summary>
/// <param name="cornerCyclesPerSample">The RC corner frequency over the sample rate.</param>
[Experimental("FsoLinkInternal")]
public sealed class OnePoleFilter(double cornerCyclesPerSample)
{
    // Double precision, since a coupling corner can be a millionth of the sample rate.
    private readonly double _pole = Pole(cornerCyclesPerSample);
    private double _state;

    public void LowPass(Span<float> samples)
    {
        double state = _state;
        double pole = _pole;
        double gain = 1 - pole;
        foreach (ref float sample in samples)
        {
            state = double.MultiplyAddEstimate(state, pole, gain * sample);
            sample = (float)state;
        }

        _state = FlushTiny(state);
    }

    public void HighPass(Span<float> samples)
    {
        double state = _state;
        double pole = _pole;
        double gain = 1 - pole;
        double passGain = (1 + pole) / 2;
        foreach (ref float sample in samples)
        {
            double input = sample;
            sample = (float)((input - state) * passGain);
            state = double.MultiplyAddEstimate(state, pole, gain * input);
        }

        _state = FlushTiny(state);
    }

    /// <summary>Starts as if the input had always been at this level.</summary>
    public void Settle(double level) => _state = level;

    // Exactly 3 dB down at the corner. A corner above the Nyquist frequency gets the analogue section's gain there.
    private static double Pole(double corner)
    {
        double versine = 2 * Math.Pow(double.SinPi(corner), 2);
        double nyquistGain = 1 / Math.Sqrt(1 + 0.25 / (corner * corner));
        return corner <= 0.5 ? 1 + versine - Math.Sqrt(versine * (2 + versine)) : (1 - nyquistGain) / (1 + nyquistGain);
    }

    // A state that decays into the denormals slows some CPUs a hundredfold.
    private static double FlushTiny(double state) => Math.Abs(state) < 1e-30 ? 0 : state;
}
