using System.Text.Json.Nodes;
using FsoLink.Hardware.Lasers;
using FsoLink.Modem;
using FsoLink.Runtime.Catalog.Schemes.Ofdm;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime;

/// <summary>What a run or a replay measured. A figure that could not be measured is null.</summary>
public sealed record LinkReport
{
    internal LinkReport() { }

    /// <summary>Payload frames that were sent and had time to arrive, where that is known.</summary>
    public long? FramesSent { get; internal init; }

    /// <summary>Frames whose CRC held.</summary>
    public long FramesReceived { get; internal init; }

    /// <summary>Frames that were found, but whose CRC failed.</summary>
    public long FrameErrors { get; internal init; }

    /// <summary>Frames that were never found, whether the channel or the host lost them.</summary>
    public long FramesLost { get; internal init; }

    /// <summary>Of <see cref="FramesLost"/>, those that fell in samples that the host dropped.</summary>
    public long FramesLostToHost { get; internal init; }

    /// <summary>The share of the link's time, from its first frame on, that was in no outage.</summary>
    public double? Availability => OutageTotals.Availability;

    /// <summary>How many times three or more frames in a row were not received.</summary>
    public long Outages => OutageTotals.Count;

    /// <summary>The longest of those, by the sample clock.</summary>
    public double LongestOutageSeconds { get; internal init; }

    /// <summary>Payload bits of the frames received.</summary>
    public long PayloadBits { get; internal init; }

    /// <summary>Failed and lost frames, over all frames.</summary>
    public double? Fer => Ratio(FrameErrors + FramesLost, FramesReceived + FrameErrors + FramesLost);

    /// <summary><see cref="Fer"/> without the frames that the host lost.</summary>
    public double? ChannelFer =>
        Ratio(
            FrameErrors + FramesLost - FramesLostToHost,
            FramesReceived + FrameErrors + FramesLost - FramesLostToHost
        );

    /// <summary>
    /// The bit error rate after decoding, over the frames that were found. It needs the test payload.
    /// </summary>
    public double? Ber => Ratio(BitErrors, Bits);

    /// <summary>The bit error rate before decoding.</summary>
    public double? PreFecBer { get; internal init; }

    /// <summary>The SNR as the receiver estimates it, after its equaliser, over the frames that were found.</summary>
    public double? SnrDb { get; internal init; }

    /// <summary>Samples per channel that reached the receiver.</summary>
    public long Samples { get; internal init; }

    /// <summary>How many times the host dropped samples.</summary>
    public long SampleGaps { get; internal init; }

    /// <summary>Seconds of signal per second of wall time.</summary>
    public double RealTimeFactor { get; internal init; }

    /// <summary>When nothing was received: "no signal", "clipping", "no preamble", "header" or "crc".</summary>
    public string? FailingStage => Diagnosis is { IsTotal: true } ? Diagnosis.Stage : null;

    /// <summary>Whether every stream that was sent arrived with its length and hash. Null if none was.</summary>
    public bool? DataVerified => Files.Count == 0 ? null : Files.All(file => file.Verified);

    /// <summary>What ended the run early, such as a full disk. The counts hold up to that point.</summary>
    public Exception? Fault { get; internal init; }

    /// <summary>The numeric JSON fields, which are also what a requirement may name.</summary>
    internal static IReadOnlyList<(string Name, Func<LinkReport, double?> Read)> Figures { get; } =
    [
        ("framesSent", report => report.FramesSent),
        ("framesReceived", report => report.FramesReceived),
        ("frameErrors", report => report.FrameErrors),
        ("framesLost", report => report.FramesLost),
        ("framesLostToHost", report => report.FramesLostToHost),
        ("framesRepeated", report => report.FramesRepeated),
        ("availability", report => report.Availability),
        ("outages", report => report.Outages),
        ("outageSeconds", report => report.OutageSeconds),
        ("longestOutageSeconds", report => report.LongestOutageSeconds),
        ("payloadBits", report => report.PayloadBits),
        ("fer", report => report.Fer),
        ("channelFer", report => report.ChannelFer),
        ("bits", report => report.Bits),
        ("bitErrors", report => report.BitErrors),
        ("ber", report => report.Ber),
        ("preFecBer", report => report.PreFecBer),
        ("snrDb", report => report.SnrDb),
        ("signalPhotons", report => report.Photons.Signal),
        ("backgroundPhotons", report => report.Photons.Background),
        ("clockOffsetPpm", report => report.ClockOffsetPpm),
        ("carrierOffsetHz", report => report.CarrierOffsetHertz),
        ("evmPercent", report => report.Subcarriers?.Evm * 100),
        ("paprDb", report => report.Drive?.PaprDb),
        ("driveClippedFraction", report => report.Drive?.ClippedFraction),
        ("searchesBounded", report => report.SearchesBounded),
        ("latencySeconds", report => report.LatencySeconds),
        ("goodputBitsPerSecond", report => report.GoodputBitsPerSecond),
        ("samples", report => report.Samples),
        ("sampleGaps", report => report.SampleGaps),
        ("samplesDropped", report => report.SamplesDropped),
        ("underflows", report => report.Underflows),
        ("invalidSamples", report => report.InvalidSamples),
        ("clippedFraction", report => report.ClippedFraction),
        ("signalSeconds", report => report.SignalSeconds),
        ("realTimeFactor", report => report.RealTimeFactor),
    ];

    [Experimental("FsoLinkInternal")]
    public long FramesRepeated { get; init; }

    internal OutageTotals OutageTotals { get; init; }

    internal double OutageSeconds { get; init; }

    [Experimental("FsoLinkInternal")]
    public double LatencySeconds { get; init; }

    internal long Bits { get; init; }

    [Experimental("FsoLinkInternal")]
    public long BitErrors { get; init; }

    [Experimental("FsoLinkInternal")]
    public double BitErrorSquares { get; init; }

    [Experimental("FsoLinkInternal")]
    public double? ClockOffsetPpm { get; init; }

    [Experimental("FsoLinkInternal")]
    public PhotonTotals Photons { get; init; }

    [Experimental("FsoLinkInternal")]
    public double? CarrierOffsetHertz { get; init; }

    /// <summary>Per signal dimension, in ADC full scales squared.</summary>
    [Experimental("FsoLinkInternal")]
    public double NoiseVariance { get; init; }

    [Experimental("FsoLinkInternal")]
    public SubcarrierQuality? Subcarriers { get; init; }

    [Experimental("FsoLinkInternal")]
    public DriveStatistics? Drive { get; init; }

    /// <summary>For each aperture and laser, over the mean of all.</summary>
    [Experimental("FsoLinkInternal")]
    public double[][]? PathGains { get; init; }

    [Experimental("FsoLinkInternal")]
    public long SearchesBounded { get; init; }

    [Experimental("FsoLinkInternal")]
    public long Underflows { get; init; }

    [Experimental("FsoLinkInternal")]
    public IReadOnlyList<LaserState> Lasers { get; init; } = [];

    [Experimental("FsoLinkInternal")]
    public bool IsLive { get; init; }

    [Experimental("FsoLinkInternal")]
    public bool OnlyTransmits { get; init; }

    [Experimental("FsoLinkInternal")]
    public long SamplesDropped { get; init; }

    [Experimental("FsoLinkInternal")]
    public long InvalidSamples { get; init; }

    [Experimental("FsoLinkInternal")]
    public double ClippedFraction { get; init; }

    [Experimental("FsoLinkInternal")]
    public double SignalSeconds { get; init; }

    [Experimental("FsoLinkInternal")]
    public double? GoodputBitsPerSecond =>
        TwoWay?.Busier.GoodputBitsPerSecond ?? (SignalSeconds > 0 ? PayloadBits / SignalSeconds : null);

    /// <summary>Null unless the link ran in both directions.</summary>
    [Experimental("FsoLinkInternal")]
    public TwoWayReport? TwoWay { get; init; }

    [Experimental("FsoLinkInternal")]
    public InterferenceReport Interference { get; init; } = InterferenceReport.None;

    [Experimental("FsoLinkInternal")]
    public Diagnosis? Diagnosis { get; init; }

    /// <summary>How each file arrived. Empty if none was sent or expected.</summary>
    [Experimental("FsoLinkInternal")]
    public IReadOnlyList<TransferResult> Files { get; init; } = [];

    [Experimental("FsoLinkInternal")]
    public ulong? Seed { get; init; }

    /// <summary>The run was told to stop before its end.</summary>
    [Experimental("FsoLinkInternal")]
    public bool Interrupted { get; init; }

    [Experimental("FsoLinkInternal")]
    public bool RecordingCutShort { get; init; }

    /// <summary>Set by the session, once the link has ended.</summary>
    [Experimental("FsoLinkInternal")]
    public LinkParts Parts { get; init; } = null!;

    /// <summary>The object that <c>--json</c> prints.</summary>
    public string ToJson() => JsonOutput.Format(ToJsonObject());

    /// <summary>Only the first fault is kept, since later ones follow from it.</summary>
    [Experimental("FsoLinkInternal")]
    public LinkReport WithFault(Exception fault) => this with { Fault = Fault ?? fault };

    [Experimental("FsoLinkInternal")]
    public JsonObject ToJsonObject()
    {
        JsonObject json = JsonOutput.NewResult();
        foreach ((string name, Func<LinkReport, double?> read) in Figures)
        {
            json[name] = JsonOutput.Number(read(this));
        }

        TwoWay?.AddTo(json, this);
        json[OfdmDesign.SnrField] = JsonOutput.Decibels(Subcarriers?.SnrDb());
        json["pathGains"] = PathGains is null
            ? null
            : JsonOutput.Array(PathGains, gains =>
                JsonOutput.Array(gains, gain => JsonOutput.Number(Math.Round(gain, 4)))
            );
        json["interference"] = Interference.ToJson();
        json["failingStage"] = FailingStage;
        json["diagnosis"] = Diagnosis?.Advice;
        json["interrupted"] = Interrupted;
        json["cutShort"] = RecordingCutShort;
        json["fault"] = Fault?.Message;
        json["file"] = Files.Count > 0 ? Files[0].ToJson() : null;
        json["files"] = JsonOutput.Array(Files, file => file.ToJson());
        json["lasers"] = JsonOutput.Array(Lasers, LaserReport.ToJson);
        json["seed"] = Seed;
        json["profile"] = Parts.Profile.ToJsonObject();
        return json;
    }

    private static double? Ratio(long part, long whole) => whole > 0 ? (double)part / whole : null;
}
