using FsoLink.Dsp;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Decides whether one stream has a sync header at some instant, and if so sets the clock by it and leaves it loaded.
/// </summary>
internal sealed class SyncHeaderDetector(
    SyncHeaderFormat format,
    int frameSymbols,
    SampleHistory stream,
    SymbolClock clock,
    SignalStatus status
)
{
    // How far above noise a correlation must stand: a sync header where one is due, a preamble that needs no second
    // opinion, and the next frame's sync header as that second opinion.
    private const double DueSigmas = 4.3;
    private const double CertainSigmas = 8;
    private const double ConfirmingSigmas = 5;

    // Noise gives a preamble this good once in some hundreds of thousand-symbol frames.
    private const double LikelySigmas = 5.5;

    // The timing error detector is linear this far, and a smaller move of the clock is not worth sampling again.
    private const double LinearRangeSymbols = 0.25;
    private const double ResamplingStepSymbols = 0.05;

    // A timing error is a jump once it passes an allowance for the detector's bias by this many standard errors.
    private const double JumpSigmas = 4;
    private const double ClockBiasSymbols = 0.15;
    private const double SkewBiasSymbols = 0.3;

    // The next frame is looked for as far as a clock that slips by one symbol in this many would move it.
    private const int SymbolsPerSlip = 2000;

    // A stream is looked for this far from where it last was, and may end up this far from the one that leads.
    public const int SkewSearchSymbols = 8;
    private const int MaxSkewSymbols = 12;
    private const int RefiningRounds = 2;

    private readonly PreambleSearch _search = new(stream, format.SamplesPerSymbol, format.Preamble);
    private DriftFilter _skewFilter = new(phaseWander: 1e-7, rateWander: 0) { PhaseVariance = 1 };

    /// <summary>How much later than the clock, which all streams share, this one is.</summary>
    public double SkewSamples
    {
        get;
        set =>
            field = Math.Clamp(
                value,
                -MaxSkewSymbols * format.SamplesPerSymbol,
                MaxSkewSymbols * format.SamplesPerSymbol
            );
    }

    public SyncHeaderReader Reader { get; } = new(format, stream);

    public int LookAheadSymbols => _search.LookAheadSymbols;

    public void Scan(long startSample, int symbols)
    {
        status.NoteSearched(stream.From(startSample), symbols * format.SamplesPerSymbol / Lanes.Widest * Lanes.Widest);
        _search.Scan(startSample, symbols);
    }

    public bool TryNextPeak(out SamplePosition position) => _search.TryNextPeak(out position);

    /// <summary>
    /// Looks where the clock says, and returns the fit. The header may prove not to be the one expected.
    /// </summary>
    public Moments? ReadDue(ref FrameHeader header)
    {
        SamplePosition start = DueStart();
        Reader.Load(start);
        Moments fit = Reader.Verify(ref header);
        if (!Exceeds(fit, DueSigmas, format.Symbols))
        {
            return null;
        }

        TimingError error = Reader.MeasureTiming(Reader.Known);
        if (Math.Abs(error.LateSymbols) < LinearRangeSymbols && IsDrift(error))
        {
            double movedSymbols = clock.Correct(error);
            return Math.Abs(movedSymbols) > ResamplingStepSymbols ? Reload(header) : fit;
        }

        start = Refine(start, Reader.Known, out double variance);
        if (!Exceeds(Reader.Verify(ref header), DueSigmas, format.Symbols))
        {
            return null;
        }

        SetClock(start, variance, wasDue: true);
        return Reload(header);
    }

    /// <summary>
    /// Tries a peak of the last scan. <paramref name="due"/> is the header that the clock is waiting for, if it is
    /// running.
    /// </summary>
    public Moments? Acquire(SamplePosition peak, FrameHeader? due, out FrameHeader header)
    {
        Reader.Load(peak);
        SamplePosition start = Refine(peak, format.Preamble, out double variance);
        HeaderResult result = Reader.Decode(Reader.PreambleFit, out header);
        bool isCertain = Exceeds(Reader.UnequalizedPreambleFit, CertainSigmas, format.PreambleSymbols);
        bool isFirst = status.FramesFound == 0;
        if (result == HeaderResult.Unreadable && (isCertain || isFirst))
        {
            result = Reader.DecodeAfterTraining(out header);
        }

        if (result != HeaderResult.Valid)
        {
            status.HeaderFailures += Exceeds(Reader.PreambleFit, LikelySigmas, format.PreambleSymbols) ? 1 : 0;
            status.ForeignHeaders += isCertain && result == HeaderResult.Foreign ? 1 : 0;
            return null;
        }

        // Noise passes the preamble and the CRC about once in 1e9 samples. It will not do so twice, a frame apart.
        bool needsConfirming = !isCertain && header != due;
        TimingError? next = needsConfirming || isFirst ? FindNext(start, header.Next()) : null;
        if (needsConfirming && next is null)
        {
            return null;
        }

        SetClock(start, variance, wasDue: header == due);
        if (isFirst && next is { } drift)
        {
            clock.Anticipate(drift, frameSymbols);
        }

        return Reload(header);
    }

    /// <summary>Measures the skew on a sync header that another stream has found, and returns it.</summary>
    public double FollowSkew(FrameHeader header)
    {
        double shiftSymbols = 0;
        if (!Exceeds(Reload(header), CertainSigmas, format.Symbols))
        {
            (shiftSymbols, Moments best) = Reader.BestShift(SkewSearchSymbols);
            bool isInRange = Math.Abs(SkewSamples / format.SamplesPerSymbol + shiftSymbols) <= MaxSkewSymbols;
            if (!isInRange || !Exceeds(best, CertainSigmas, format.Symbols))
            {
                return SkewSamples;
            }

            Reader.Load(DueStart() + shiftSymbols * format.SamplesPerSymbol);
        }

        TimingError rest = Reader.MeasureTiming(Reader.Known);
        double lateSymbols = shiftSymbols + rest.LateSymbols;
        _skewFilter.Advance(1);
        if (Math.Abs(lateSymbols) > SkewBiasSymbols + JumpSigmas * rest.StandardError)
        {
            _skewFilter.PhaseVariance += 1;
        }

        SkewSamples += _skewFilter.Correct(lateSymbols, rest.Variance).Phase * format.SamplesPerSymbol;
        return SkewSamples;
    }

    private static bool Exceeds(Moments fit, double sigmas, int symbols) =>
        Math.Abs(fit.Correlation) > Moments.CorrelationThreshold(sigmas, symbols);

    // After a long frame, a large error may only mean that the rate is not known yet. Otherwise it is a jump: samples
    // were lost or gained.
    private bool IsDrift(TimingError error) =>
        Math.Abs(error.LateSymbols) < ClockBiasSymbols + JumpSigmas * Math.Sqrt(error.Variance + clock.PhaseVariance);

    private void SetClock(SamplePosition start, double variance, bool wasDue)
    {
        var error = new TimingError((start - DueStart()) / format.SamplesPerSymbol, variance);
        if (wasDue && IsDrift(error))
        {
            clock.Correct(error);
        }
        else
        {
            clock.Restart(start + -SkewSamples, error.StandardError);
        }
    }

    // The sync header is sampled at one phase, which is right for its middle.
    private SamplePosition DueStart() => clock.Ahead(format.Symbols / 2.0) + (SkewSamples - format.Samples / 2.0);

    private Moments Reload(FrameHeader header)
    {
        Reader.Load(DueStart());
        return Reader.Assume(header);
    }

    private SamplePosition Refine(SamplePosition start, ReadOnlySpan<float> known, out double variance)
    {
        variance = 0;
        for (int round = 0; round < RefiningRounds; round++)
        {
            (double lateSymbols, variance) = Reader.MeasureTiming(known);
            start += lateSymbols * format.SamplesPerSymbol;
            Reader.Load(start);
        }

        return start;
    }

    // How much more than a nominal frame later the next sync header comes. Null if it does not.
    private TimingError? FindNext(SamplePosition start, FrameHeader next)
    {
        int reachHalves = 1 + 2 * frameSymbols / SymbolsPerSlip;
        int symbolsRead = frameSymbols + format.Symbols + 2 * SyncHeaderReader.Margin + reachHalves;
        if (start.Whole + (long)format.SamplesPerSymbol * symbolsRead > stream.End)
        {
            return null;
        }

        SamplePosition nominal = start + format.SamplesPerSymbol * frameSymbols;
        SamplePosition best = nominal;
        Moments bestFit = default;
        for (int halves = -reachHalves; halves <= reachHalves; halves++)
        {
            SamplePosition candidate = nominal + format.SamplesPerSymbol * halves / 2.0;
            Reader.Load(candidate);
            Moments fit = Reader.Assume(next);
            if (Math.Abs(fit.Correlation) > Math.Abs(bestFit.Correlation))
            {
                best = candidate;
                bestFit = fit;
            }
        }

        if (!Exceeds(bestFit, ConfirmingSigmas, format.Symbols))
        {
            return null;
        }

        // Both ends are measured on the preamble alone, so that the detector's bias cancels.
        Reader.Load(best);
        best = Refine(best, format.Preamble, out double variance);
        return new TimingError((best - nominal) / format.SamplesPerSymbol, variance);
    }
}
