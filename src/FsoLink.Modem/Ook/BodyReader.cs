using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Ook;

/// <summary>Reads a frame whose head has been found: follows the clock through it, equalises it, and gives its LLRs.</summary>
internal sealed class BodyReader(OokScheme scheme, SymbolSampler sampler, LinearEqualizer equalizer, SymbolClock clock, SignalStatus status)
{
    private const int Margin = HeadReader.Margin;

    // One instant serves a segment. At 100 ppm its ends are off by 0.013 symbols.
    private const int SegmentSymbols = 256;

    // Gardner's detector gives this many squared amplitudes per symbol of timing error, on a raised cosine of roll-off 1.
    private const double GardnerSlope = 3;

    // Up to this length the heads alone keep the clock: 100 ppm moves it by 0.2 symbols in the first frame, and less later.
    private const int LongestBlindFrameSymbols = 2048;

    private const int EagerTrainings = 16;
    private const int FramesPerLateTraining = 8;

    private readonly NoiseEstimator _noise = new();
    private readonly SoftSlicer _slicer = new(scheme.FrameSymbols);
    private readonly float[] _raw = new float[scheme.FrameSymbols + 2 * Margin];
    private readonly float[] _between = new float[SegmentSymbols];
    private readonly float[] _equalized = new float[scheme.FrameSymbols];
    private readonly float[] _llrs = new float[scheme.FrameSymbols - scheme.HeadSymbols];

    // A slow laser skews the pulse, so Gardner's detector and the head disagree on what is on time. The head is right.
    private double _gardnerBiasSymbols;

    /// <summary>The clock stands at the start of the frame whose head is loaded, and is left at the start of the next.</summary>
    public Span<float> Read(HeadReader head, Moments fit)
    {
        if (equalizer.Trainings < EagerTrainings || status.FramesFound % FramesPerLateTraining == 0)
        {
            head.TrainEqualizer(head.Known);
            fit = Moments.Of(head.Known, head.Equalized);
        }

        head.Raw[..(Margin + scheme.HeadSymbols)].CopyTo(_raw);
        _noise.Measure(head.Known, head.Equalized, fit);
        clock.Advance(scheme.HeadSymbols);
        for (int start = scheme.HeadSymbols; start < scheme.FrameSymbols; start += SegmentSymbols)
        {
            ReadSegment(start, Math.Min(SegmentSymbols, scheme.FrameSymbols - start), head.Origin);
        }

        // Light is made positive and of order one, whatever the gain and polarity.
        double scale = (fit.Slope < 0 ? -1 : 1) / Math.Sqrt(fit.VarianceY);
        equalizer.Apply(_raw.AsSpan(Margin - LinearEqualizer.Reach), _equalized);
        Vector<float> level = new((float)fit.Level), gain = new((float)scale);
        foreach (ref Vector<float> symbol in Lanes.Of(_equalized))
        {
            symbol = (symbol - level) * gain;
        }

        _slicer.Slice(_equalized, (float)(_noise.Variance * scale * scale), (float)_noise.Asymmetry, scheme.HeadSymbols, _llrs);
        status.AddFrame(Math.Abs(fit.Slope), _noise.LatestVariance);
        status.ClockOffsetPpm = clock.Rate * 1e6;
        return _llrs.AsSpan(0, scheme.BodyBits);
    }

    private void ReadSegment(int start, int count, float origin)
    {
        clock.Advance(count / 2.0);
        SamplePosition first = clock.Position + -count / 2.0 * scheme.SamplesPerSymbol;
        bool isLast = start + count == scheme.FrameSymbols;
        sampler.Read(first, origin, _raw.AsSpan(Margin + start, count + (isLast ? Margin : 0)));
        if (scheme.FrameSymbols > LongestBlindFrameSymbols)
        {
            FollowClock(first, start, count, origin);
        }

        clock.Advance(count / 2.0);
    }

    private void FollowClock(SamplePosition first, int start, int count, float origin)
    {
        Span<float> between = _between.AsSpan(0, count);
        sampler.Read(first + -0.5 * scheme.SamplesPerSymbol, origin, between);

        // Gardner: the sample between two symbols leans towards the earlier one when the clock is early.
        ReadOnlySpan<float> symbols = _raw.AsSpan(Margin + start, count), previous = _raw.AsSpan(Margin + start - 1, count);
        Moments now = Moments.Of(between, symbols);
        double lean = TensorPrimitives.Dot(between, previous) / count - now.MeanX * (now.MeanY + (previous[0] - symbols[^1]) / count) - now.Covariance;
        double power = now.VarianceY - _noise.Variance, slope = GardnerSlope * power;
        if (power > 0.05 * _noise.Variance)
        {
            double late = Math.Clamp(lean / slope, -0.5, 0.5), variance = (2 * _noise.Variance * now.VarianceY + 0.1 * power * power) / (count * slope * slope);
            if (start == scheme.HeadSymbols)
            {
                _gardnerBiasSymbols += (late - _gardnerBiasSymbols) * Math.Min(0.25, 5e-5 / variance);
            }

            clock.Correct(late - _gardnerBiasSymbols, variance);
        }
    }
}
