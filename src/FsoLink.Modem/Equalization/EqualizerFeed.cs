using FsoLink.Dsp.Equalization;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Equalization;

/// <summary>
/// Gives any <see cref="IEqualizer"/> one frame of a stream, through the matched filter and on the transmitter's clock,
/// at the rate that it asks for.
/// </summary>
internal sealed class EqualizerFeed
{
    // The stream is held this far on each side of a frame. Beyond that, its last value is repeated.
    private const int MarginSymbols = 24;

    // One phase serves a segment. At 100 ppm its ends are off by 0.006 symbols.
    private const int SegmentSymbols = 128;

    private readonly IEqualizer _equalizer;
    private readonly SymbolSampler _sampler;
    private readonly int _streamSamplesPerSymbol;
    private readonly int _frameSymbols;
    private readonly int _firstCentre;
    private readonly float[] _samples;
    private readonly float[] _segment = new float[SegmentSymbols];

    public EqualizerFeed(IEqualizer equalizer, int streamSamplesPerSymbol, int frameSymbols)
    {
        _equalizer = equalizer;
        _sampler = new SymbolSampler(streamSamplesPerSymbol);
        _streamSamplesPerSymbol = streamSamplesPerSymbol;
        _frameSymbols = frameSymbols;
        int margin = MarginSymbols * equalizer.SamplesPerSymbol;
        _firstCentre = equalizer.SamplesBefore + margin;
        _samples = new float[
            _firstCentre + frameSymbols * equalizer.SamplesPerSymbol + margin + equalizer.SamplesAfter
        ];
    }

    /// <param name="stream">What was received.</param>
    /// <param name="start">Where the frame's first symbol starts.</param>
    /// <param name="clockRate">How much faster the stream's clock runs than the symbols'.</param>
    public void Load(SampleHistory stream, SamplePosition start, double clockRate)
    {
        int phases = _equalizer.SamplesPerSymbol;
        int end = _frameSymbols + MarginSymbols;
        float level = stream[start.Whole];
        for (int first = -MarginSymbols; first < end; first += SegmentSymbols)
        {
            int count = Math.Min(SegmentSymbols, end - first);
            double symbols = first + (first + count / 2.0) * clockRate;
            for (int phase = 0; phase < phases; phase++)
            {
                SamplePosition at = start + (symbols + (double)phase / phases) * _streamSamplesPerSymbol;
                _sampler.Read(stream, at, level, _segment.AsSpan(0, count));
                for (int i = 0; i < count; i++)
                {
                    _samples[_firstCentre + (first + i) * phases + phase] = _segment[i];
                }
            }
        }

        _samples.AsSpan(0, _equalizer.SamplesBefore).Fill(_samples[_equalizer.SamplesBefore]);
        _samples.AsSpan(_firstCentre + end * phases).Fill(_samples[_firstCentre + end * phases - 1]);
    }

    /// <summary>Trains on the frame's first symbols.</summary>
    public void Train(ReadOnlySpan<float> symbols) => _equalizer.Train(SamplesOf(0, symbols.Length), symbols);

    /// <summary>Equalises the frame from this symbol on.</summary>
    public void Equalize(int firstSymbol, Span<float> equalized) =>
        _equalizer.Equalize(SamplesOf(firstSymbol, equalized.Length), equalized);

    private ReadOnlySpan<float> SamplesOf(int firstSymbol, int symbols)
    {
        int start = _firstCentre + firstSymbol * _equalizer.SamplesPerSymbol - _equalizer.SamplesBefore;
        int centres = (symbols - 1) * _equalizer.SamplesPerSymbol + 1;
        return _samples.AsSpan(start, _equalizer.SamplesBefore + centres + _equalizer.SamplesAfter);
    }
}
