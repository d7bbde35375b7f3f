using FsoLink.Dsp.Equalization;

namespace Plugin;

/// <summary>Five taps, a symbol apart, that are learnt by normalised least mean squares and then held.</summary>
public sealed class NlmsEqualizer : IEqualizer
{
    private const int Taps = 5;
    private const int Passes = 10;
    private const float StepSize = 0.05f;

    private readonly float[] _taps = new float[Taps];
    private float _mean;

    public int SamplesPerSymbol => 1;

    public int SamplesBefore => Taps / 2;

    public int SamplesAfter => Taps / 2;

    public void Train(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols)
    {
        float[] seen = samples.ToArray();
        _mean = seen.Average();
        float windowPower = Taps * seen.Average(sample => (sample - _mean) * (sample - _mean));
        Array.Clear(_taps);
        for (int step = 0; step < Passes * symbols.Length; step++)
        {
            int symbol = step % symbols.Length;
            float error = symbols[symbol] - Filter(samples[symbol..]);
            for (int tap = 0; tap < Taps; tap++)
            {
                _taps[tap] += StepSize * error * (samples[symbol + tap] - _mean) / windowPower;
            }
        }
    }

    public void Equalize(ReadOnlySpan<float> samples, Span<float> equalized)
    {
        for (int symbol = 0; symbol < equalized.Length; symbol++)
        {
            equalized[symbol] = Filter(samples[symbol..]);
        }
    }

    private float Filter(ReadOnlySpan<float> window)
    {
        float sum = 0;
        for (int tap = 0; tap < Taps; tap++)
        {
            sum += _taps[tap] * (window[tap] - _mean);
        }

        return sum;
    }
}
