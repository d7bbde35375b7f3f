using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>
/// Reads a frame whose head has been found: follows the clock through it, equalises it, and gives its LLRs.
/// </summary>
internal sealed class OokBodyReader(OokScheme scheme) : IBodyReader
{
    private const int Margin = HeadReader.Margin;

    // One instant serves a segment. At 100 ppm its ends are off by 0.013 symbols.
    private const int SegmentSymbols = 256;

    // Gardner's detector gives this many squared amplitudes per symbol of timing error, on a raised cosine of roll-off
    // 1.
    private const double GardnerSlope = 3;

    // Up to this length the heads alone keep the clock: 100 ppm moves it by 0.2 symbols in the first frame, and less
    // later.
    private const int LongestBlindFrameSymbols = 2048;

    private readonly SoftSlicer _slicer = new(scheme.FrameSymbols);
    private readonly float[] _raw = new float[scheme.FrameSymbols + 2 * Margin];
    private readonly float[] _between = new float[SegmentSymbols];
    private readonly float[] _equalized = new float[scheme.FrameSymbols];
    private readonly float[] _llrs = new float[scheme.FrameSymbols - scheme.Head.Symbols];

    // A slow laser skews the pulse, so Gardner's detector and the head disagree on what is on time. The head is right.
    private double _gardnerBiasSymbols;

    public Span<float> Read(in FoundFrame frame)
    {
        HeadReader head = frame.Head;
        Moments fit = frame.Fit;
        head.Raw[..(Margin + scheme.Head.Symbols)].CopyTo(_raw);
        for (int start = scheme.Head.Symbols; start < scheme.FrameSymbols; start += SegmentSymbols)
        {
            ReadSegment(start, Math.Min(SegmentSymbols, scheme.FrameSymbols - start), head, frame.Clock);
        }

        // Light is made positive and of order one, whatever the gain and polarity.
        double scale = (fit.Slope < 0 ? -1 : 1) / Math.Sqrt(fit.VarianceY);
        head.Equalizer.Apply(_raw.AsSpan(Margin - LinearEqualizer.Reach), _equalized);
        Vector<float> level = new((float)fit.Level);
        Vector<float> gain = new((float)scale);
        foreach (ref Vector<float> symbol in Lanes.Of(_equalized))
        {
            symbol = (symbol - level) * gain;
        }

        _slicer.Slice(
            _equalized,
            (float)(head.Noise.Variance * scale * scale),
            (float)head.Noise.Asymmetry,
            scheme.Head.Symbols,
            _llrs
        );
        return _llrs.AsSpan(0, scheme.BodyBits);
    }

    private void ReadSegment(int start, int count, HeadReader head, SymbolClock clock)
    {
        clock.Advance(count / 2.0);
        SamplePosition first = clock.Position + -count / 2.0 * scheme.Head.SamplesPerSymbol;
        bool isLast = start + count == scheme.FrameSymbols;
        head.Sampler.Read(head.Stream, first, head.Origin, _raw.AsSpan(Margin + start, count + (isLast ? Margin : 0)));
        if (scheme.FrameSymbols > LongestBlindFrameSymbols)
        {
            FollowClock(first, start, count, head, clock);
        }

        clock.Advance(count / 2.0);
    }

    private void FollowClock(SamplePosition first, int start, int count, HeadReader head, SymbolClock clock)
    {
        Span<float> between = _between.AsSpan(0, count);
        head.Sampler.Read(head.Stream, first + -0.5 * scheme.Head.SamplesPerSymbol, head.Origin, between);

        // Gardner: the sample between two symbols leans towards the earlier one when the clock is early.
        ReadOnlySpan<float> symbols = _raw.AsSpan(Margin + start, count);
        ReadOnlySpan<float> previous = _raw.AsSpan(Margin + start - 1, count);
        Moments now = Moments.Of(between, symbols);
        double lean =
            TensorPrimitives.Dot(between, previous) / count
            - now.MeanX * (now.MeanY + (previous[0] - symbols[^1]) / count)
            - now.Covariance;
        double power = now.VarianceY - head.Noise.Variance;
        double slope = GardnerSlope * power;
        if (power > 0.05 * head.Noise.Variance)
        {
            double late = Math.Clamp(lean / slope, -0.5, 0.5);
            double variance = (2 * head.Noise.Variance * now.VarianceY + 0.1 * power * power) / (count * slope * slope);
            if (start == scheme.Head.Symbols)
            {
                _gardnerBiasSymbols += (late - _gardnerBiasSymbols) * Math.Min(0.25, 5e-5 / variance);
            }

            clock.Correct(late - _gardnerBiasSymbols, variance);
        }
    }
}
