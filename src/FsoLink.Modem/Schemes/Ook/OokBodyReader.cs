using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>
/// Reads a frame whose sync header has been found: follows the clock through it, equalises it, and gives its LLRs.
/// </summary>
internal sealed class OokBodyReader(OokScheme scheme) : IBodyReader
{
    private const int Margin = SyncHeaderReader.Margin;

    // One instant serves a segment. At 100 ppm its ends are off by 0.013 symbols.
    private const int SegmentSymbols = 256;

    // Up to this length the sync headers alone keep the clock.
    private const int LongestBlindFrameSymbols = 2048;

    // The bias moves by this variance over a measurement's, up to a limit, so a noisy one moves it little.
    private const double BiasVarianceSymbols = 5e-5;
    private const double LargestBiasGain = 0.25;

    private readonly SoftSlicer _slicer = new(scheme.FrameSymbols);
    private readonly float[] _raw = new float[scheme.FrameSymbols + 2 * Margin];
    private readonly float[] _between = new float[SegmentSymbols];
    private readonly float[] _equalized = new float[scheme.FrameSymbols];
    private readonly float[] _llrs = new float[scheme.FrameSymbols - scheme.SyncHeader.Symbols];

    // A slow laser skews the pulse, so Gardner's detector disagrees with the sync header, which is right.
    private double _gardnerBiasSymbols;

    public Span<float> Read(in FoundFrame frame)
    {
        SyncHeaderReader sync = frame.Sync;
        Moments fit = frame.Fit;
        sync.Raw[..(Margin + scheme.SyncHeader.Symbols)].CopyTo(_raw);
        for (int start = scheme.SyncHeader.Symbols; start < scheme.FrameSymbols; start += SegmentSymbols)
        {
            ReadSegment(start, Math.Min(SegmentSymbols, scheme.FrameSymbols - start), sync, frame.Clock);
        }

        // Light is made positive and of order one, whatever the gain and polarity.
        double scale = (fit.Slope < 0 ? -1 : 1) / Math.Sqrt(fit.VarianceY);
        sync.Equalizer.Apply(_raw.AsSpan(Margin - LinearEqualizer.Reach), _equalized);
        Vector<float> level = new((float)fit.Level);
        Vector<float> gain = new((float)scale);
        foreach (ref Vector<float> symbol in Lanes.Of(_equalized))
        {
            symbol = (symbol - level) * gain;
        }

        _slicer.Slice(
            _equalized,
            (float)(sync.Noise.Variance * scale * scale),
            (float)sync.Noise.Asymmetry,
            scheme.SyncHeader.Symbols,
            _llrs
        );
        return _llrs.AsSpan(0, scheme.BodyBits);
    }

    private void ReadSegment(int start, int count, SyncHeaderReader sync, SymbolClock clock)
    {
        clock.Advance(count / 2.0);
        SamplePosition first = clock.Position + -count / 2.0 * scheme.SyncHeader.SamplesPerSymbol;
        bool isLast = start + count == scheme.FrameSymbols;
        sync.Sampler.Read(sync.Stream, first, sync.Origin, _raw.AsSpan(Margin + start, count + (isLast ? Margin : 0)));
        if (scheme.FrameSymbols > LongestBlindFrameSymbols)
        {
            FollowClock(first, start, count, sync, clock);
        }

        clock.Advance(count / 2.0);
    }

    private void FollowClock(SamplePosition first, int start, int count, SyncHeaderReader sync, SymbolClock clock)
    {
        Span<float> between = _between.AsSpan(0, count);
        sync.Sampler.Read(sync.Stream, first + -0.5 * scheme.SyncHeader.SamplesPerSymbol, sync.Origin, between);

        if (TimingError.Gardner(_raw.AsSpan(Margin + start - 1), between, sync.Noise.Variance) is not { } error)
        {
            return;
        }

        if (start == scheme.SyncHeader.Symbols)
        {
            double gain = Math.Min(LargestBiasGain, BiasVarianceSymbols / error.Variance);
            _gardnerBiasSymbols += gain * (error.LateSymbols - _gardnerBiasSymbols);
        }

        clock.Correct(error with { LateSymbols = error.LateSymbols - _gardnerBiasSymbols });
    }
}
