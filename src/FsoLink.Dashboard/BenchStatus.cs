using System.Text.Json;
using System.Text.Json.Nodes;
using FsoLink.Runtime;
using FsoLink.Runtime.Control;

namespace FsoLink.Dashboard;

/// <summary>What /api/status gives. These names are promised to scripts, and are in docs/dashboard-routes.md.</summary>
internal sealed record BenchStatus(LinkFacts Link, string State)
{
    public static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web);

    public int FormatVersion { get; } = JsonOutput.ResultVersion;

    public string? Advice { get; init; }

    /// <summary>What the cleaner has met, in words.</summary>
    public string? Interference { get; init; }

    public string? Fault { get; init; }

    public double Seconds { get; init; }

    public Counters? Totals { get; init; }

    public RecentFigures? Recent { get; init; }

    public ApertureReading[] Apertures { get; init; } = [];

    public SpectrumPicture? Spectrum { get; init; }

    public ScopePicture? Scope { get; init; }

    public float?[]? SubcarrierSnrDb { get; init; }

    public float?[][]? PathGains { get; init; }

    public FadeHistogram? Fades { get; init; }

    /// <summary>Null unless the link is two-way.</summary>
    public DirectionReading[]? Directions { get; init; }

    public JsonObject[] Lasers { get; init; } = [];

    public ControlValues? Controls { get; init; }

    public RecordingState? Recording { get; init; }

    /// <summary>JSON has no NaN or infinity, and the page no use for more digits.</summary>
    public static float? Rounded(double? value, int decimals) =>
        value is { } known && float.IsFinite((float)known) ? (float)Math.Round(known, decimals) : null;
}

/// <param name="Name">The profile's or the capture's, which is a user's text.</param>
/// <param name="Description">Scheme, code and rate.</param>
/// <param name="Source">simulated, hardware or replay.</param>
/// <param name="PayloadBitsPerSecond">With no frame lost.</param>
/// <param name="HasLaserDriver">Whether laser-off can reach a laser.</param>
[Experimental("FsoLinkInternal")]
public sealed record LinkFacts(
    string Name,
    string Description,
    string Source,
    double PayloadBitsPerSecond,
    bool HasLaserDriver
);

internal sealed record Counters(
    double Seconds,
    long FramesReceived,
    long FrameErrors,
    long FramesLost,
    double? Fer,
    double? Ber,
    double? PreFecBer,
    long SampleGaps,
    long SamplesDropped,
    long Underflows,
    double? Availability,
    long Outages,
    double LongestOutageSeconds
);

internal sealed record RecentFigures(
    double? SnrDb,
    double? Fer,
    double? Ber,
    double? PreFecBer,
    double? GoodputBitsPerSecond,
    double? ClippedFraction,
    double QueueFill,
    double? Headroom,
    double? SignalPhotons,
    double? BackgroundPhotons
);

/// <summary>
/// One direction of a two-way link. Its goodput is of the last second, and its counts are since the start.
/// </summary>
internal sealed record DirectionReading(
    string Name,
    string? Mode,
    double? ModeBitsPerSecond,
    double? GoodputBitsPerSecond,
    long Retransmissions,
    long PacketsDropped
);

internal sealed record ApertureReading(float? LevelDbfs, float? Mean);

internal sealed record SpectrumPicture(double FirstHertz, double StepHertz, float?[] Db);

/// <summary>
/// Its kind is eye, constellation, slots for PPM, or lasers for one laser's drive against the other's.
/// </summary>
internal sealed record ScopePicture(string Kind, float?[] X, float?[] Y);

internal sealed record FadeHistogram(double ScintillationIndex, double FirstDb, double StepDb, float?[] Shares);

internal sealed record ControlValues(
    double? DriveLevel,
    double? MostDriveLevel,
    double? SnrDb,
    double? RytovVariance,
    double? SignalPhotons
);
