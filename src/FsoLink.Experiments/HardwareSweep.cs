using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats;
using FsoLink.Optics.Fading;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Experiments;

/// <summary>
/// A sweep whose every point is a live run through the front end. Frames that the host loses are left out.
/// </summary>
internal sealed class HardwareSweep(LinkProfile profile, SweepOptions options, CancellationToken cancellation)
{
    private const int ReferenceFrames = 200;

    // Standard deviations of the fading that the drive leaves room for.
    private const double HeadroomSigmas = 3;

    private static readonly FadingModel Steady = new(null, null, null, 1);

    private LinkReport? _reference;

    /// <summary>
    /// The profile's air is emulated, so a simulated bench that stands in for hardware must not add its own.
    /// </summary>
    private LinkProfile BenchProfile => BenchDesign.WithSteadyBeams(profile);

    /// <summary>Null if the sweep was stopped before the point had any frames.</summary>
    public SweepPoint? Run(double value, double snrOverEbN0Db, Action<double, ErrorCounts>? progress)
    {
        if (options.Axis == SweepAxis.DriveLevel)
        {
            var stepped = new LinkParts(BenchProfile.With(FrontEndKeys.DriveLevel, value));
            SweepPoint? measured = Count(
                stepped,
                Live(stepped, options.MaxFrames, decorate: null, progress),
                burstFrames: 1
            );
            double snrDb = measured?.MeasuredSnrDb ?? double.NaN;
            return measured is null
                ? null
                : measured with
                {
                    DriveLevel = value,
                    SnrDb = snrDb,
                    EbN0Db = snrDb - snrOverEbN0Db,
                };
        }

        LinkParts air = new(profile);
        LinkParts bench = new(BenchProfile);
        FadingModel fading = BenchDesign.Model(air).Fading;
        float headroom = (float)(1 + HeadroomSigmas * Math.Sqrt(fading.ScintillationIndex));
        _reference ??= Live(
            bench,
            ReferenceFrames,
            inner => new EmulatedAir(inner, Steady, headroom, 0, options.Seed),
            progress: null
        );
        if (_reference.Diagnosis is { IsTotal: true } problem)
        {
            return cancellation.IsCancellationRequested
                ? null
                : throw new HardwareException(
                    $"The bench gives no link even with no noise added ({problem.Stage}): {problem.Advice}"
                );
        }

        // The bench's own noise counts towards the total. A point above the bench's SNR gets none added.
        double targetDb = value + (options.Axis == SweepAxis.EbN0 ? snrOverEbN0Db : 0);
        double added =
            _reference.NoiseVariance
            * Math.Max(0, Math.Pow(10, (_reference.SnrDb!.Value - targetDb) / 10) - 1)
            * air.Format.Light.SamplesPerDimension;
        ulong seed = Sweep.PointSeed(options, value);
        LinkReport report = Live(
            bench,
            options.MaxFrames,
            inner => new EmulatedAir(inner, fading, headroom, added, seed),
            progress
        );
        return
            Count(bench, report, air.Channel.FramesPerFade(air.Format.FrameSeconds, air.Format.SpanFrames)) is { } point
            ? point with
            {
                SnrDb = targetDb,
                EbN0Db = targetDb - snrOverEbN0Db,
            }
            : null;
    }

    private static SweepPoint? Count(LinkParts link, LinkReport report, double burstFrames)
    {
        var estimate = new PointEstimate(burstFrames);
        estimate.Add(
            ErrorCounts.WithLost(
                report.FramesReceived,
                report.FrameErrors,
                report.FramesLost - report.FramesLostToHost,
                link.Air.Sizes.TypicalPayloadBytes * 8,
                report.BitErrors,
                report.BitErrorSquares
            )
        );
        return estimate.ToPoint() is { } point
            ? point with
            {
                Sums = point.Sums with
                {
                    MeasuredSnrDb = report.SnrDb is { } snrDb && double.IsFinite(snrDb) ? snrDb : null,
                },
            }
            : null;
    }

    private LinkReport Live(
        LinkParts link,
        long frames,
        Func<IFrontEnd, IFrontEnd>? decorate,
        Action<double, ErrorCounts>? progress
    )
    {
        using var enough = new CancellationTokenSource();
        void Watch(ReceivePipeline pipeline)
        {
            // The receiver counts nothing before its first frame, so a dark bench would run to the frame limit.
            FrameTally tally = pipeline.Tally;
            AirTiming timing = pipeline.Air.Timing;
            double settledSeconds = pipeline.SignalSeconds - 2 * profile.Get(FrontEndKeys.MaxLatency);
            long due = (long)(
                (settledSeconds * pipeline.SampleRate - timing.LatencySamples) / timing.TypicalFrameSamples
            );
            long counted = Math.Max(tally.Counted, tally.NumberReached);
            long errors = tally.Failed + tally.Lost - tally.LostToHost + Math.Max(0, due - counted);
            progress?.Invoke(
                Math.Min(1, Math.Max((double)errors / options.FrameErrors, (double)counted / frames)),
                new ErrorCounts(counted, errors, 0, 0)
            );
            if (errors >= options.FrameErrors)
            {
                enough.Cancel();
            }
        }

        var run = new RunOptions
        {
            Frames = frames,
            Arm = options.Arm,
            TellLaserNote = options.TellLaserNote,
            Unpaced = FrontEndPart.Of(link.Profile).IsSimulated,
            Seed = options.Seed,
            Decorate = decorate,
            Watch = Watch,
            EndPayload = enough.Token,
        };
        LinkReport report = LiveSession.Run(link, run, cancellation);
        return report.Fault is { } fault ? throw fault : report;
    }
}
