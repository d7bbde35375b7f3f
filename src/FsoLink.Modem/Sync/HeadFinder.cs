using FsoLink.Dsp;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Decides whether one stream has a head at some instant, and if so sets the clock by it and leaves it loaded.
/// </summary>
internal sealed class HeadFinder(
    HeadFormat format,
    int frameSymbols,
    SampleHistory stream,
    SymbolClock clock,
    SignalStatus status
)
{
    // How far above noise a correlation must stand: a head where one is due, a preamble that needs no second opinion,
    // and the next frame's head as that second opinion.
    private const double DueSigmas = 4.3;
    private const double CertainSigmas = 8;
    private const double ConfirmingSigmas = 5;

    // Noise gives a preamble this good once in some hundreds of thousand-symbol frames.
    private const double LikelySigmas = 5.5;

    private const int MaxSkewSymbols = 8;
    private const double SkewWanderPerFrame = 1e-7;

    private readonly PreambleSearch _search = new(stream, format.SamplesPerSymbol, format.Preamble);
    private double _skewVariance = 1;

    /// <summary>How much later than the clock, which all streams share, this one is.</summary>
    public double SkewSamples { get; private set; }

    public HeadReader Reader { get; } = new(format, stream);

    public int LookAheadSymbols => _search.LookAheadSymbols;

    public void Scan(long startSample, int symbols)
    {
        // Neighbouring samples are correlated in any signal, and not in white noise.
        int count = symbols * format.SamplesPerSymbol / Lanes.Widest * Lanes.Widest;
        if (count >= 512)
        {
            ReadOnlySpan<float> samples = stream.From(startSample);
            status.SearchedWindows++;
            status.WindowsWithSignal +=
                Math.Abs(Moments.Of(samples[..count], samples[1..], samples[0], samples[0]).Correlation)
                    * Math.Sqrt(count)
                > 4.5
                    ? 1
                    : 0;
        }

        _search.Scan(startSample, symbols);
    }

    public bool TryNextPeak(out SamplePosition position) => _search.TryNextPeak(out position);

    /// <summary>
    /// Looks where the clock says. Returns the fit to the head, whose header may prove not to be the one expected.
    /// </summary>
    public Moments? ReadDue(ref FrameHeader header)
    {
        SamplePosition start = HeadStart();
        Reader.Load(start);
        Moments fit = Reader.Verify(ref header);
        if (!Stands(fit, DueSigmas, format.Symbols))
        {
            return null;
        }

        (double late, double error) = Reader.MeasureTiming(Reader.Known);
        if (Math.Abs(late) < 0.25 && IsAccountable(late, error))
        {
            return Math.Abs(clock.Correct(late, error * error)) > 0.05 ? Reload(header) : fit;
        }

        start = Refine(start, Reader.Known, out error);
        if (!Stands(Reader.Verify(ref header), DueSigmas, format.Symbols))
        {
            return null;
        }

        SetClock(start, error, wasDue: true);
        return Reload(header);
    }

    /// <summary>
    /// Tries a peak of the last scan. <paramref name="due"/> is the header that the clock is waiting for, if it is
    /// running.
    /// </summary>
    public Moments? Acquire(SamplePosition peak, FrameHeader? due, out FrameHeader header)
    {
        Reader.Load(peak);
        SamplePosition start = Refine(peak, format.Preamble, out double errorSymbols);
        HeaderResult result = Reader.Decode(Reader.PreambleFit, out header);
        bool certain = Stands(
            Moments.Of(format.Preamble, Reader.Raw[HeadReader.Margin..]),
            CertainSigmas,
            format.PreambleSymbols
        );
        if (result == HeaderResult.Unreadable && (certain || status.FramesFound == 0))
        {
            // A slow laser can close the eye, so that the header is legible only once equalised.
            Reader.ResetEqualizer();
            Reader.TrainEqualizer(format.Preamble);
            result = Reader.Decode(Reader.PreambleFit, out header);
            if (result != HeaderResult.Valid)
            {
                Reader.ResetEqualizer();
            }
        }

        if (result != HeaderResult.Valid)
        {
            status.HeaderFailures += Stands(Reader.PreambleFit, LikelySigmas, format.PreambleSymbols) ? 1 : 0;
            status.ForeignHeaders += certain && result == HeaderResult.Foreign ? 1 : 0;
            return null;
        }

        if (!certain && header != due && !NextHeadFollows(start, header.Next()))
        {
            return null;
        }

        SetClock(start, errorSymbols, header == due);
        return Reload(header);
    }

    /// <summary>Measures the skew on a head that another stream has found, and returns it.</summary>
    public double FollowSkew(FrameHeader header)
    {
        double late = 0;
        if (!Stands(Reload(header), CertainSigmas, format.Symbols))
        {
            (late, Moments best) = Reader.BestShift(MaxSkewSymbols);
            if (
                !Stands(best, CertainSigmas, format.Symbols)
                || Math.Abs(SkewSamples / format.SamplesPerSymbol + late) > MaxSkewSymbols
            )
            {
                return SkewSamples;
            }

            Reader.Load(HeadStart() + late * format.SamplesPerSymbol);
        }

        (double rest, double error) = Reader.MeasureTiming(Reader.Known);
        _skewVariance += Math.Abs(late + rest) > 0.3 + 4 * error ? 1 : SkewWanderPerFrame;
        double share = _skewVariance / (_skewVariance + error * error);
        double most = MaxSkewSymbols * format.SamplesPerSymbol;
        _skewVariance *= 1 - share;
        return SkewSamples = Math.Clamp(SkewSamples + share * (late + rest) * format.SamplesPerSymbol, -most, most);
    }

    private static bool Stands(Moments fit, double sigmas, int symbols) =>
        Math.Abs(fit.Correlation) > Moments.CorrelationThreshold(sigmas, symbols);

    private bool IsAccountable(double lateSymbols, double errorSymbols) =>
        Math.Abs(lateSymbols) < 0.15 + 4 * Math.Sqrt(errorSymbols * errorSymbols + clock.PhaseVariance);

    // After a long frame, a head that is far off may only mean that the rate is not known yet. Otherwise samples were
    // lost or gained.
    private void SetClock(SamplePosition start, double errorSymbols, bool wasDue)
    {
        double late = (start - HeadStart()) / format.SamplesPerSymbol;
        if (wasDue && IsAccountable(late, errorSymbols))
        {
            clock.Correct(late, errorSymbols * errorSymbols);
        }
        else
        {
            clock.Restart(start + -SkewSamples, errorSymbols);
        }
    }

    // The head is read at one instant, which is right for its middle.
    private SamplePosition HeadStart() => clock.Ahead(format.Symbols / 2.0) + (SkewSamples - format.Samples / 2.0);

    private Moments Reload(FrameHeader header)
    {
        Reader.Load(HeadStart());
        return Reader.Assume(header);
    }

    private SamplePosition Refine(SamplePosition start, ReadOnlySpan<float> known, out double errorSymbols)
    {
        errorSymbols = 0;
        for (int round = 0; round < 2; round++)
        {
            (double late, errorSymbols) = Reader.MeasureTiming(known);
            start += late * format.SamplesPerSymbol;
            Reader.Load(start);
        }

        return start;
    }

    // Noise passes the preamble and the header's CRC about once in 1e9 samples. It will not do so twice, a frame apart.
    private bool NextHeadFollows(SamplePosition start, FrameHeader next)
    {
        int reach = 1 + frameSymbols / 2500;
        if (
            start.Whole
                + (long)format.SamplesPerSymbol * (frameSymbols + format.Symbols + 2 * HeadReader.Margin + reach)
            > stream.End
        )
        {
            return false;
        }

        for (int halfSymbols = -reach; halfSymbols <= reach; halfSymbols++)
        {
            Reader.Load(start + format.SamplesPerSymbol * (frameSymbols + halfSymbols / 2.0));
            if (Stands(Reader.Assume(next), ConfirmingSigmas, format.Symbols))
            {
                return true;
            }
        }

        return false;
    }
}
