using System.Diagnostics;
using FsoLink.Captures.SigMF;
using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.Lasers;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Runtime.Pipeline;

/// <summary>
/// capture > record > demodulate > decode on every core > deliver in order. A live run and a replay share it.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class ReceivePipeline
{
    private readonly StageGroup _stages;
    private readonly IAirReceiver _receiver;
    private readonly DecodeStage _decoders;
    private readonly LinkControls? _controls;
    private readonly SecondMeter? _seconds;
    private readonly ReceptionReport _reception;
    private readonly TrialRunner _trials;
    private readonly Stopwatch _clock = new();
    private long _busyTimestamps;

    internal ReceivePipeline(
        StageGroup stages,
        IAirFormat air,
        double sampleRate,
        IFrontEnd frontEnd,
        FrameTally tally,
        ISampleRecorder? recorder,
        int decoderThreads,
        LinkControls? controls = null
    )
    {
        _stages = stages;
        Air = air;
        SampleRate = sampleRate;
        _controls = controls;
        Tally = tally;

        bool isPlainReplay = frontEnd.IsQuickToRead && recorder is null && controls is null;
        Capture = new CaptureStage(stages, frontEnd, sampleRate, hasOwnThread: !isPlainReplay);
        Handoff<SampleBlock> samples = Capture.Output;
        if (recorder is not null)
        {
            Handoff<SampleBlock> recorded = samples = stages.Own(new Handoff<SampleBlock>(Capture.Blocks));
            var interleaved = new float[frontEnd.BlockCapacity * frontEnd.Layout.Planes];
            stages.Add("record", () => Record(recorder, interleaved, recorded), recorded);
        }

        _decoders = new DecodeStage(stages, air, tally, decoderThreads, keepsLightWork: isPlainReplay);
        var keeper = new FrameKeeper(_decoders, air.Sizes, tally);
        _receiver = air.CreateReceiver(frontEnd.Layout, keeper);
        _reception = new ReceptionReport(air, sampleRate, frontEnd.Layout, _receiver, tally);
        _trials = new TrialRunner(Signal, keeper, _reception);
        _seconds = tally.History is null ? null : new SecondMeter(frontEnd.Layout, sampleRate, Signal, () => Lasers);
        controls?.Pipeline = this;
        Signal.OnSymbols = tally.Observer?.OnSymbols;
        Signal.Scope = tally.Trace?.Scope ?? controls?.Probe!.Scope;
        stages.Add(
            "demodulate",
            () => Demodulate(isPlainReplay ? null : samples, frontEnd.IsLive || controls is not null),
            _decoders
        );
    }

    public IAirFormat Air { get; }

    public double SampleRate { get; }

    public CaptureStage Capture { get; }

    public FrameTally Tally { get; }

    public SignalStatus Signal => _receiver.Status;

    internal bool SawEnd => _receiver.SawEnd;

    /// <summary>Names the cause of frames that fail, by trying settings. It runs on a thread of its own.</summary>
    internal Func<FailedFrames, string?> Explain
    {
        init => _trials.Explain = value;
    }

    /// <summary>
    /// Called once a block has gone through the demodulator, and through the decoders if they have no threads.
    /// </summary>
    internal Action? AfterBlock { get; init; }

    /// <summary>Adds to each report what only the link layer knows.</summary>
    internal Func<LinkReport, LinkReport> Complete { get; init; } = report => report;

    /// <summary>Null in a replay.</summary>
    internal Bench? Bench { get; init; }

    /// <summary>Set if this end only transmits: counts the frames so far.</summary>
    internal Func<long>? FramesSending { get; init; }

    public double SignalSeconds =>
        FramesSending is null ? (Capture.Samples + Capture.SamplesDropped) / SampleRate : _clock.Elapsed.TotalSeconds;

    /// <summary>The time that the demodulator has been at work, and each decoder on average.</summary>
    public (double Demodulator, double Decoders) BusySeconds =>
        ((double)Volatile.Read(ref _busyTimestamps) / Stopwatch.Frequency, _decoders.BusySeconds);

    private IReadOnlyList<LaserState> Lasers => Bench?.Lasers?.States ?? [];

    internal void Run(Action<ReceivePipeline>? watch, CancellationToken cancellation)
    {
        _clock.Start();
        _stages.Run(Look, cancellation);
        _clock.Stop();

        void Look()
        {
            _trials.Look();
            watch?.Invoke(this);
        }
    }

    /// <summary>Waits for the trials of the settings, so that the last report has their verdict.</summary>
    internal void FinishTrials() => _trials.Finish();

    /// <summary>
    /// The counts so far. Where the number of frames sent is known, all that were not found are lost.
    /// </summary>
    internal LinkReport Report(long? framesSent)
    {
        LinkReport report = _reception.Report(FramesSending is null ? framesSent : null);
        report = report with
        {
            FramesSent = FramesSending?.Invoke() ?? framesSent,
            OnlyTransmits = FramesSending is not null,
            Lasers = Lasers,
            Underflows = Capture.Underflows,
            Samples = Capture.Samples,
            SampleGaps = Capture.Gaps,
            SamplesDropped = Capture.SamplesDropped,
            SignalSeconds = SignalSeconds,
            RealTimeFactor = SignalSeconds / Math.Max(_clock.Elapsed.TotalSeconds, 1e-9),
            Diagnosis = FramesSending is null ? report.Diagnosis : null,
            Fault = _stages.Fault,
        };
        return Complete(report);
    }

    internal Evidence Evidence() => _reception.Evidence();

    internal Diagnosis? Diagnose(Evidence seen, double? snrDb) => _reception.Diagnose(seen, snrDb);

    private void Record(ISampleRecorder recorder, float[] interleaved, Handoff<SampleBlock> output)
    {
        bool healthy = true;
        while (Capture.Output.Take() is { } block)
        {
            try
            {
                if (healthy)
                {
                    block.CopyToInterleaved(interleaved);
                    recorder.Write(
                        interleaved.AsSpan(0, block.Length * block.Layout.Planes),
                        block.DroppedBefore,
                        block.Underflows > 0
                    );
                }
            }
            catch (IOException error)
            {
                // The run stops, but the samples that are already queued still count.
                healthy = false;
                _stages.Stop(error);
            }

            output.Put(block);
        }
    }

    // With no input, it reads the front end itself.
    private void Demodulate(Handoff<SampleBlock>? input, bool latencyMatters)
    {
        while ((input is null ? Capture.Read() : input.Take()) is { } block)
        {
            long start = Stopwatch.GetTimestamp();
            Tally.Trace?.AddBlock(block);
            _receiver.Push(block);
            if (_seconds?.Add(block) is { } second)
            {
                _decoders.EndSecond(second);
            }

            Capture.Return(_controls?.Keep(block) ?? block);
            Volatile.Write(ref _busyTimestamps, _busyTimestamps + Stopwatch.GetTimestamp() - start);
            if (latencyMatters && input?.Count == 0)
            {
                _decoders.Flush();
            }

            AfterBlock?.Invoke();
        }

        _receiver.Finish();
        if (_seconds is not null)
        {
            _decoders.EndSecond(_seconds.Finish());
        }
    }
}
