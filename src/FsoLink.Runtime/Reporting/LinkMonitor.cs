using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Reporting;

/// <summary>A running link at one moment.</summary>
/// <param name="Totals">Since the start.</param>
/// <param name="Problem">Why many frames have failed lately, if they have.</param>
/// <param name="IsStarting">It is too early to expect a frame.</param>
/// <param name="RecentSnrDb">Over the frames found since the last look.</param>
/// <param name="QueueFill">The share of the receiver's sample queue that is in use.</param>
[Experimental("FsoLinkInternal")]
public sealed record LinkSnapshot(
    LinkReport Totals,
    Diagnosis? Problem,
    bool IsStarting,
    double? RecentSnrDb,
    double QueueFill
)
{
    public string State =>
        this switch
        {
            { Totals.OnlyTransmits: true } => "sending",
            { IsStarting: true } => "starting",
            { Problem.IsTotal: true } => Problem.Stage,
            { Totals.TwoWay.IsConnected: false } => "connecting",
            _ => "locked",
        };
}

/// <summary>Turns a pipeline's running totals into what is happening now.</summary>
[Experimental("FsoLinkInternal")]
public sealed class LinkMonitor
{
    // A verdict on fewer frames than this would flicker.
    private const int FramesPerVerdict = 4;

    private Evidence _before;
    private double _amplitudeSum;
    private double _noiseSum;
    private Diagnosis? _problem;
    private double? _snrDb;

    public LinkSnapshot Look(ReceivePipeline pipeline)
    {
        AirTiming timing = pipeline.Air.Timing;
        long verdictSamples = (long)FramesPerVerdict * timing.LongestFrameSamples;
        Evidence now = pipeline.Evidence();
        Evidence recent = now - _before;
        if (recent.Samples >= verdictSamples)
        {
            double amplitudeSum = pipeline.Signal.AmplitudeSum;
            double noiseSum = pipeline.Signal.NoiseVarianceSum;
            _snrDb = SignalStatus.SnrDbOf(recent.Found, amplitudeSum - _amplitudeSum, noiseSum - _noiseSum);
            _problem = pipeline.Diagnose(recent, _snrDb);
            _before = now;
            _amplitudeSum = amplitudeSum;
            _noiseSum = noiseSum;
        }

        long samplesBeforeFirst = timing.LeadInSamples + timing.LatencySamples + 2 * verdictSamples;
        bool isStarting =
            pipeline.FramesSending is null && _before.Received == 0 && _before.Samples < samplesBeforeFirst;
        return new LinkSnapshot(
            pipeline.Report(framesSent: null),
            _problem,
            isStarting,
            _snrDb,
            pipeline.Capture.QueueFill
        );
    }
}
