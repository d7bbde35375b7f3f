using FsoLink.Captures.SigMF;
using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Sessions.TwoWay;

/// <summary>
/// Runs a two-way link: one end on a device, or both on the simulated bench. There the end that is watched and recorded
/// is b, which receives a's file.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class TwoWaySession : IDisposable
{
    private const double LingerSeconds = 1;

    private readonly LinkParts _link;
    private readonly AdaptiveDesign _design;
    private readonly RunOptions _options;
    private readonly LinkSide? _side;
    private readonly StageGroup _stages = new();

    // The last is the one that the pipeline receives for.
    private readonly LinkEnd[] _ends;
    private volatile bool _hasEnded;

    private TwoWaySession(LinkParts link, RunOptions options, TwoWayPlan plan, ulong seed)
    {
        _link = link;
        _design = (AdaptiveDesign)link.Format;
        _options = options;
        _side = plan.Side;
        _ends = Array.ConvertAll(plan.Sides, side => CreateEnd(side, plan, seed));
    }

    private LinkEnd Near => _ends[^1];

    /// <summary>A stream to send must be able to seek.</summary>
    public static LinkReport Run(LinkParts link, RunOptions options, TwoWayPlan plan, CancellationToken cancellation)
    {
        // Whatever can be refused is refused before a device is opened.
        TwoWayPlan.Check(link.Profile, plan.Side);
        if (options.RecordPath is { } path)
        {
            _ = SigMfRecorder.Check(path, options.Overwrite);
        }

        ulong seed = options.Seed ?? LiveSession.DrawSeed();
        using var session = new TwoWaySession(link, options, plan, seed);
        if (!options.Unpaced)
        {
            InlineLink.WarmUp(link);
        }

        LinkReport report = Bench.Use(
            link,
            options with
            {
                IsTwoWay = true,
            },
            seed,
            bench => session.Run(bench, cancellation),
            cancellation
        );
        return report with { Seed = plan.Side is null ? seed : null, IsLive = true };
    }

    public void Dispose()
    {
        foreach (IDisposable traffic in _ends.Select(end => end.Traffic).OfType<IDisposable>())
        {
            traffic.Dispose();
        }
    }

    private LinkEnd CreateEnd(LinkSide side, TwoWayPlan plan, ulong seed)
    {
        var clock = new LinkClock();
        EndSettings settings = _design.SettingsAt(side) with
        {
            DurationSamples = (long)
                Math.Min(
                    _options.Duration?.TotalSeconds * _link.SampleRate ?? PayloadPlan.Endless,
                    PayloadPlan.Endless
                ),

            // The simulated bench sees both ends, so it ends the link itself.
            LingerSamples = _side is null ? PayloadPlan.Endless : (long)(LingerSeconds * _link.SampleRate),

            // A real end must not repeat its sessions when it starts again, whatever the seed.
            Seed = _side is null ? VectorRandom.DeriveSeed(seed, (ulong)side) : (ulong)Random.Shared.NextInt64(),
        };
        return new LinkEnd(settings, plan.CreateTraffic(side, _options, clock, _design.DeadlineSamples), clock);
    }

    private LinkReport Run(Bench bench, CancellationToken cancellation)
    {
        _stages.Own(bench, feedsSource: true);
        IAirTransmitter transmitter = AdaptiveFormat.CreateTransmitter(Near);
        transmitter.Level = _link.Profile.Get(FrontEndKeys.DriveLevel);
        using SimulatedPeer? peer = _side is null
            ? _stages.Own(
                new SimulatedPeer(bench, transmitter, _ends[0], _design.AirAt(LinkSide.A), IsOver),
                feedsSource: true
            )
            : null;
        IDrive drive = (IDrive?)peer
            ?? new TransmitStage(_stages, transmitter, _link.Air.DriveLayout, bench.BlockSamples);
        IFrontEnd frontEnd = (IFrontEnd?)peer ?? bench;
        _options.Controls?.Connect(bench, transmitter);
        _options.Controls?.Listen(frontEnd);
        using SigMfRecorder? recorder = _options.RecordPath is null
            ? null
            : new SigMfRecorder(_options.RecordPath, RecordedLink.Describe(_link, frontEnd.Layout), _options.Overwrite);
        var pipeline = new ReceivePipeline(
            _stages,
            _design.AirAt(Near.Side),
            _link.SampleRate,
            frontEnd,
            new FrameTally(() => PayloadPlan.Endless) { History = _options.History, Observer = Near },
            recorder,
            peer is null ? _options.DecoderThreads : 0,
            _options.Controls
        )
        {
            Bench = bench,
            AfterBlock = peer is null ? null : peer.NoteSettled,
            Complete = WithTraffic,
        };
        if (!_options.Unpaced)
        {
            SettleHeap();
        }

        bench.Start(drive, cancellation);
        CarryPacketsDuring(() => pipeline.Run(_ => Look(bench, pipeline), cancellation));
        Exception? fault = bench.SwitchOff(_stages.Fault);
        try
        {
            recorder?.Close(framesSent: null);
        }
        catch (IOException error)
        {
            _stages.Stop(error);
        }

        return Finish(pipeline) with
        {
            Fault = fault ?? _stages.Fault,
        };
    }

    // Each collection ages the buffers by a generation. Left to age by themselves, they bring on a full collection a
    // minute or two into the run, which stops every thread.
    private static void SettleHeap()
    {
        for (int generation = 0; generation < GC.MaxGeneration; generation++)
        {
            GC.Collect();
        }
    }

    private bool IsOver() =>
        (_ends[0].Lifetime.IsClosing && Near.Lifetime.IsClosing)
        || _ends[0].Lifetime.HasTimedOut
        || Near.Lifetime.HasTimedOut;

    private void CarryPacketsDuring(Action run)
    {
        Thread[] listeners = [.. _ends.Select(end => end.Traffic).OfType<PacketTraffic>().Select(Listen)];
        try
        {
            run();
        }
        finally
        {
            _hasEnded = true;
            Array.ForEach(listeners, listener => listener.Join());
        }
    }

    private Thread Listen(PacketTraffic traffic)
    {
        void Run()
        {
            try
            {
                traffic.Listen(() => _hasEnded);
            }
            catch (Exception error)
            {
                _stages.Stop(error);
            }
        }

        var listener = new Thread(Run) { Name = "packets", IsBackground = true };
        listener.Start();
        return listener;
    }

    private void Look(Bench bench, ReceivePipeline pipeline)
    {
        if (!_stages.IsStopping)
        {
            bench.Check();
        }

        _options.Watch?.Invoke(pipeline);
    }

    private LinkReport WithTraffic(LinkReport report)
    {
        LinkEnd? a = _ends.FirstOrDefault(end => end.Side == LinkSide.A);
        LinkEnd? b = _ends.FirstOrDefault(end => end.Side == LinkSide.B);
        var twoWay = new TwoWayReport([
            DirectionReport.Of(a, b, _link.SampleRate),
            DirectionReport.Of(b, a, _link.SampleRate),
        ])
        {
            Side = _side,
            IsConnected = Near.IsOpen,
            Reconnections = Math.Max(0, Near.Connections - 1),
        };
        return report with
        {
            TwoWay = twoWay,

            // A share of the frames says little when they differ in length. The availability tells of outages.
            Diagnosis = report.Diagnosis is { IsTotal: false, Stage: "no preamble" } ? null : report.Diagnosis,
            PayloadBits = 8 * twoWay.Busier.Bytes,
            LatencySeconds = twoWay.Busier.LatencySeconds[0] ?? double.NaN,
        };
    }

    private LinkReport Finish(ReceivePipeline pipeline)
    {
        LinkReport report = pipeline.Report(framesSent: null);

        // On the simulated bench a file that b has verified is whole, whether or not a has heard so.
        bool isWhole = _side is null && Near.Traffic.IsDone && Near.Traffic.Failure is null;
        string? failure = isWhole
            ? null
            : TwoWayFailure.Of(
                [.. _ends.Reverse()],
                pipeline.Signal.Reflections,
                _link.Profile.Format(LinkKeys.Timeout)
            );
        return report with
        {
            Parts = _link,
            Interrupted = !pipeline.Capture.ReachedEnd,
            Files = Near.Traffic is FileTraffic files ? [.. files.Results(Near.Sent.Bytes)] : [],
            TwoWay = report.TwoWay! with { Failure = failure },
        };
    }
}
