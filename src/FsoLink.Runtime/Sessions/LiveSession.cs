using FsoLink.Captures.SigMF;
using FsoLink.Hardware;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Sessions;

/// <summary>Wires a transmitter, a bench and a receiver together, and runs them.</summary>
[Experimental("FsoLinkInternal")]
public sealed class LiveSession
{
    private readonly LinkParts _link;
    private readonly RunOptions _options;
    private readonly Bench _bench;
    private readonly StageGroup _stages = new();
    private readonly ILinkLayer _linkLayer;
    private readonly IAirTransmitter? _transmitter;

    private LiveSession(LinkParts link, RunOptions options, Bench bench)
    {
        _link = link;
        _options = options;
        _bench = bench;
        _stages.Own(bench, feedsSource: true);
        Action<Exception> onFault = _stages.Stop;
        _linkLayer =
            options.Role == LinkRole.Receive
                ? PayloadPlan.Receiving(link, options.Receive, onFault)
                : PayloadPlan.Sending(link, options, bench.IsLive, options.Role == LinkRole.Transmit ? null : onFault);
        _stages.Own(_linkLayer, feedsSource: true);
        _transmitter = _linkLayer.Source is { } source ? link.CreateTransmitter(source, bench.TailSamples) : null;
    }

    /// <summary>Small enough to read out, and to survive a JSON reader that has only doubles.</summary>
    public static ulong DrawSeed() => (ulong)Random.Shared.Next();

    public static LinkReport Run(LinkParts link, RunOptions options, CancellationToken cancellation)
    {
        ulong seed = options.Seed ?? DrawSeed();

        // Whatever can be refused is refused before a device is opened.
        PayloadPlan.Check(link, options);
        if (options.RecordPath is { } path)
        {
            _ =
                options.Role == LinkRole.Transmit
                    ? throw new SettingsException("--record needs a receiver, and --role tx has none.")
                    : SigMfRecorder.Check(path, options.Overwrite);
        }

        if (!options.Unpaced)
        {
            InlineLink.WarmUp(link);
        }

        LinkReport report = Bench.Use(
            link,
            options,
            seed,
            bench => new LiveSession(link, options, bench).Run(cancellation),
            cancellation
        );
        return report with { Seed = FrontEndPart.Of(link.Profile).IsSimulated ? seed : null, IsLive = true };
    }

    private bool IsSimulated => _bench.Simulation is not null;

    private LinkReport Run(CancellationToken cancellation)
    {
        IFrontEnd frontEnd = _options.Decorate?.Invoke(_bench) ?? _bench;
        var drive = new TransmitStage(_stages, _transmitter, _link.Air.DriveLayout, _bench.BlockSamples);
        _options.Controls?.Connect(_bench, _transmitter);
        _options.Controls?.Listen(frontEnd);
        frontEnd.Start(drive, cancellation);
        using SigMfRecorder? recorder = _options.RecordPath is null
            ? null
            : new SigMfRecorder(_options.RecordPath, RecordedLink.Describe(_link, frontEnd.Layout), _options.Overwrite);
        var pipeline = new ReceivePipeline(
            _stages,
            _link.Air,
            _link.SampleRate,
            frontEnd,
            new FrameTally(FrameLimit, _linkLayer.Sink) { History = _options.History },
            recorder,
            _options.DecoderThreads,
            _options.Controls
        )
        {
            Bench = _bench,
            Explain = failed => SettingsTrials.Explain(_link, failed),
            FramesSending = _options.Role == LinkRole.Transmit ? () => _transmitter!.PayloadFrames : null,
        };
        pipeline.Run(Look, cancellation);
        Exception? fault = _bench.SwitchOff(_stages.Fault);
        pipeline.FinishTrials();

        long? sent = FramesSent(pipeline);
        try
        {
            recorder?.Close(sent);
        }
        catch (IOException error)
        {
            _stages.Stop(error);
        }

        return _linkLayer.Finish(
            pipeline.Report(sent) with
            {
                Parts = _link,
                Drive = _transmitter?.Statistics,
                Interrupted = !pipeline.Capture.ReachedEnd,
                Fault = fault ?? _stages.Fault,
            }
        );
    }

    // The count of frames sent is the bench's bookkeeping. The receiver does not see it.
    private long FrameLimit() =>
        _transmitter is { PayloadEnded: true } ? _transmitter.PayloadFrames : PayloadPlan.Endless;

    private void Look(ReceivePipeline pipeline)
    {
        if (!_stages.IsStopping)
        {
            _bench.Check();
        }

        if (!IsSimulated && HasHeardAll(pipeline))
        {
            _stages.Complete();
        }

        // A watcher that decides when the run ends must not keep the lasers on by getting stuck.
        if (_options.EndPayload.CanBeCanceled)
        {
            WatchWhileLasersWait(pipeline);
        }
        else
        {
            _options.Watch?.Invoke(pipeline);
        }
    }

    // Apart from Look, which would otherwise allocate the closure on every call.
    private void WatchWhileLasersWait(ReceivePipeline pipeline) =>
        _bench.WhileLasersWait(() => _options.Watch?.Invoke(pipeline));

    // An SDR's stream has no end of its own.
    private bool HasHeardAll(ReceivePipeline pipeline) =>
        _options.Role switch
        {
            LinkRole.Both => pipeline.Tally.NumberReached >= FrameLimit(),
            LinkRole.Receive when _options.Duration is { } duration => pipeline.SignalSeconds >= duration.TotalSeconds,
            LinkRole.Receive => pipeline.SawEnd || pipeline.Tally.Counted >= _options.Frames,
            _ => false,
        };

    // When a run is stopped, the frames still in flight were not lost by anyone.
    private long? FramesSent(ReceivePipeline pipeline)
    {
        if (_transmitter is null || pipeline.Capture.ReachedEnd || _options.Role == LinkRole.Transmit)
        {
            return _transmitter?.PayloadFrames;
        }

        double clockRatio = 1 + (IsSimulated ? _link.Profile.Get(SimulatedKeys.ClockOffset) * 1e-6 : 0);
        double driveSamples = pipeline.SignalSeconds * _link.SampleRate / clockRatio - _bench.MostDelaySamples;
        long due = _transmitter.PayloadFramesWithin(driveSamples);
        return Math.Min(_transmitter.PayloadFrames, Math.Max(due, pipeline.Tally.NumberReached));
    }
}
