using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>
/// Reads a frame whose sync header has been found: follows the clock through it, equalises it, and gives its LLRs.
/// </summary>
internal sealed class OokBodyReader(OokScheme scheme, SignalStatus status) : IBodyReader
{
    private const int Before = LongReceiver.Before;

    // One phase serves a segment. At 100 ppm its ends are off by 0.013 symbols.
    private const int SegmentSymbols = 256;

    // Up to this length the sync headers alone keep the clock.
    private const int LongestBlindFrameSymbols = 2048;

    // The bias moves by this variance over a measurement's, up to a limit, so a noisy one moves it little.
    private const double BiasVarianceSymbols = 5e-5;
    private const double LargestBiasGain = 0.25;

    private readonly int _syncSymbols = scheme.SyncHeader.Symbols;
    private readonly int _samplesPerSymbol = scheme.SyncHeader.SamplesPerSymbol;
    private readonly SoftSlicer _slicer = new(scheme.FrameSymbols);
    private readonly AlignedFloats _raw = new(Before + scheme.FrameSymbols + LongReceiver.After);
    private readonly float[] _between = new float[SegmentSymbols];
    private readonly AlignedFloats _equalized = new(scheme.FrameSymbols);
    private readonly AlignedFloats _llrs = new(scheme.FrameSymbols - scheme.SyncHeader.Symbols);
    private readonly LongReceiver? _long = scheme.Equalizer is { Factory: null, Kind: not EqualizerKind.None }
        ? new(scheme)
        : null;
    private readonly EqualizerFeed? _callers = scheme.Equalizer.Factory is { } create
        ? new(create(2), scheme.SyncHeader.SamplesPerSymbol, scheme.FrameSymbols)
        : null;
    private readonly BinaryNoise _callersNoise = new();

    // A slow laser skews the pulse, so Gardner's detector disagrees with the sync header, which is right.
    private double _gardnerBiasSymbols;
    private bool _wasReadLong;

    public (double Amplitude, double NoiseVariance)? Measured { get; private set; }

    // Gardner's detector needs one. Without, the sync headers alone keep the clock.
    private bool HasOpenEye => _long is null or { Kind: EqualizerKind.None };

    public Span<float> Read(in FoundFrame frame)
    {
        bool triesLong = _long?.WantsNextFrame() ?? false;
        Sample(frame.Sync, frame.Clock, isWide: triesLong);

        _wasReadLong = false;
        if (_callers is not null)
        {
            Measured = Measurement(frame, ReadByCallers(_callers, frame));
        }
        else if (triesLong && _long!.TryRead(_raw.Span, frame, _slicer, _llrs.Span))
        {
            Measured = Measurement(frame, _long.NoiseOverSignal);
            status.Equalizer = _long.Kind;
            _wasReadLong = true;
        }
        else
        {
            frame.Sync.Equalizer.Apply(_raw.Span[(Before - ShortEqualizer.Reach)..], _equalized.Span);
            _slicer.Slice(_equalized.Span, frame.Fit, frame.Sync.Noise, _syncSymbols, _llrs.Span);
            Measured = null;
            status.Equalizer = _long is null ? EqualizerKind.None : EqualizerKind.Linear;
        }

        return _llrs.Span[..scheme.BodyBits];
    }

    public void AddSymbols(List<float> symbols)
    {
        if (_wasReadLong)
        {
            _long!.AddSymbols(_slicer, _llrs.Span[..scheme.BodyBits], symbols);
            return;
        }

        for (int index = _syncSymbols; index < _syncSymbols + scheme.BodyBits; index++)
        {
            symbols.Add(_slicer.Normalize(_equalized.Span, index));
        }
    }

    private static (double, double)? Measurement(in FoundFrame frame, double noiseOverSignal) =>
        double.IsNormal(noiseOverSignal)
            ? (Math.Abs(frame.Fit.Slope), Math.Pow(frame.Fit.Slope, 2) * noiseOverSignal)
            : null;

    // Returns the noise over the signal, for which the equaliser runs over the sync header too.
    private double ReadByCallers(EqualizerFeed equalizer, in FoundFrame frame)
    {
        ReadOnlySpan<float> known = frame.Sync.Known;
        equalizer.Load(frame.Sync.Stream, frame.Sync.Start, frame.Clock.Rate);
        equalizer.Train(known);
        equalizer.Equalize(0, _equalized.Span);
        Moments fit = Moments.Of(known, _equalized.Span);
        _callersNoise.Measure(known, _equalized.Span, _equalized.Span, fit);
        _slicer.Slice(_equalized.Span, fit, _callersNoise, _syncSymbols, _llrs.Span);
        return _callersNoise.ReportedVariance / (fit.Slope * fit.Slope);
    }

    private void Sample(SyncHeaderReader sync, SymbolClock clock, bool isWide)
    {
        const int Margin = SyncHeaderReader.Margin;
        sync.Raw[..(Margin + _syncSymbols)].CopyTo(_raw.Span[(Before - Margin)..]);
        if (isWide)
        {
            SamplePosition earliest = sync.Start + -Before * _samplesPerSymbol;
            sync.Sampler.Read(sync.Stream, earliest, sync.Origin, _raw.Span[..(Before - Margin)]);
        }

        for (int start = _syncSymbols; start < scheme.FrameSymbols; start += SegmentSymbols)
        {
            int count = Math.Min(SegmentSymbols, scheme.FrameSymbols - start);
            bool isLast = start + count == scheme.FrameSymbols;
            int trail = isWide ? LongReceiver.After : Margin;
            clock.Advance(count / 2.0);
            SamplePosition first = clock.Position + -count / 2.0 * _samplesPerSymbol;
            sync.Sampler.Read(
                sync.Stream,
                first,
                sync.Origin,
                _raw.Span.Slice(Before + start, count + (isLast ? trail : 0))
            );
            if (scheme.FrameSymbols > LongestBlindFrameSymbols && HasOpenEye)
            {
                FollowClock(first, start, count, sync, clock);
            }

            clock.Advance(count / 2.0);
        }
    }

    private void FollowClock(SamplePosition first, int start, int count, SyncHeaderReader sync, SymbolClock clock)
    {
        Span<float> between = _between.AsSpan(0, count);
        sync.Sampler.Read(sync.Stream, first + -0.5 * _samplesPerSymbol, sync.Origin, between);
        if (TimingError.Gardner(_raw.Span.Slice(Before + start - 1), between, sync.Noise.Variance) is not { } error)
        {
            return;
        }

        if (start == _syncSymbols)
        {
            double gain = Math.Min(LargestBiasGain, BiasVarianceSymbols / error.Variance);
            _gardnerBiasSymbols += gain * (error.LateSymbols - _gardnerBiasSymbols);
        }

        clock.Correct(error with { LateSymbols = error.LateSymbols - _gardnerBiasSymbols });
    }
}
