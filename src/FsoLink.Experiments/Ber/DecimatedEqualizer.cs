using FsoLink.Dsp.Equalization;

namespace FsoLink.Experiments.Ber;

/// <summary>
/// Lets an equaliser of one sample a symbol take two, through the filter that matches a square pulse.
/// </summary>
internal sealed class DecimatedEqualizer(IEqualizer inner) : IEqualizer
{
    private float[] _decimated = [];

    public int SamplesPerSymbol => 2;

    public int SamplesBefore => 2 * inner.SamplesBefore + 1;

    public int SamplesAfter => 2 * inner.SamplesAfter + 1;

    public void Train(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols) =>
        inner.Train(Decimate(samples, symbols.Length), symbols);

    public void Equalize(ReadOnlySpan<float> samples, Span<float> equalized) =>
        inner.Equalize(Decimate(samples, equalized.Length), equalized);

    private ReadOnlySpan<float> Decimate(ReadOnlySpan<float> samples, int symbols)
    {
        int count = inner.SamplesBefore + symbols + inner.SamplesAfter;
        if (_decimated.Length < count)
        {
            _decimated = new float[count];
        }

        for (int i = 0; i < count; i++)
        {
            _decimated[i] = (samples[2 * i] + 2 * samples[2 * i + 1] + samples[2 * i + 2]) / 4;
        }

        return _decimated.AsSpan(0, count);
    }
}
