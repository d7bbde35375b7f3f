using System.Globalization;
using System.Text.Json.Nodes;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.Formats.Hpe;

namespace FsoLink.Experiments;

/// <summary>A finished sweep with all that is needed to repeat it, as JSON or CSV.</summary>
[Experimental("FsoLinkInternal")]
public sealed record SweepResult(
    LinkParts Parts,
    SweepOptions Options,
    IReadOnlyList<SweepPoint> Points,
    bool Interrupted
)
{
    private static readonly (string Name, Func<SweepPoint, double?> Read)[] Columns =
    [
        ("snrDb", point => point.SnrDb),
        ("ebn0Db", point => point.EbN0Db),
        ("frames", point => point.Frames),
        ("frameErrors", point => point.FrameErrors),
        ("framesLost", point => point.Counts.FramesLost),
        ("bits", point => point.Bits),
        ("bitErrors", point => point.BitErrors),
        ("fer", point => point.Fer),
        ("ber", point => point.Ber),
        ("ferLow", point => point.FerLow),
        ("ferHigh", point => point.FerHigh),
        ("measuredSnrDb", point => point.MeasuredSnrDb),
        ("driveLevel", point => point.DriveLevel),
        ("berLow", point => point.BerLow),
        ("berHigh", point => point.BerHigh),
        ("receivedDbm", point => point.ReceivedDbm),
        ("mutualInformation", point => point.Information?.Mutual),
        ("gmi", point => point.Information?.Gmi),
        ("signalPhotons", point => point.SignalPhotons),
        ("bitsPerPhoton", point => point.BitsPerPhoton),
        ("capacityBitsPerPhoton", point => point.CapacityBitsPerPhoton),
    ];

    internal static string CsvHeading => string.Join(',', Columns.Select(column => column.Name));

    public string FidelityName => Options.Fidelity.ToString().ToLowerInvariant();

    /// <summary>Where on the axis the information reaches the code's rate, if that was asked for.</summary>
    public double? LimitDb { get; init; }

    /// <summary>On an axis of photons, where the capacity is the code's rate.</summary>
    public double? CapacityPhotons { get; } =
        Options.Axis == SweepAxis.Photons ? ((HpeDesign)Parts.Format).CapacityPhotons() : null;

    public double CodeRate => (double)CodedModulation.Of(Parts).MessageBits / CodedModulation.Of(Parts).CodeBits;

    internal static IEnumerable<KeyValuePair<string, JsonNode?>> Fields(SweepPoint point) =>
        Columns.Select(column => KeyValuePair.Create(column.Name, JsonOutput.Number(column.Read(point))));

    internal static string CsvRow(SweepPoint point) =>
        string.Join(
            ',',
            Columns.Select(column =>
                column.Read(point) is { } value && double.IsFinite(value)
                    ? value.ToString(CultureInfo.InvariantCulture)
                    : ""
            )
        );

    /// <summary>A point's value on the axis.</summary>
    internal double Position(SweepPoint point) =>
        point.DriveLevel
        ?? point.SignalPhotons
        ?? point.ReceivedDbm
        ?? (Options.Axis == SweepAxis.EbN0 ? point.EbN0Db : point.SnrDb);

    public JsonObject ToJson()
    {
        JsonObject json = JsonOutput.NewResult();
        json["fidelity"] = FidelityName;
        json["axis"] = Options.Axis == SweepAxis.DriveLevel ? "drivelevel" : SweepScale.Name(Options.Axis);
        json["memory"] = Parts.Profile.Get(ChannelKeys.Memory);
        json["seed"] = Options.Seed;
        json["errors"] = Options.FrameErrors;
        json["maxFrames"] = Options.MaxFrames;
        json["interrupted"] = Interrupted;
        json["limitDb"] = JsonOutput.Number(LimitDb);
        json["capacityPhotons"] = JsonOutput.Number(CapacityPhotons);
        json["points"] = JsonOutput.Array(Points, point => new JsonObject(Fields(point)));
        json["profile"] = Parts.Profile.ToJsonObject();
        return json;
    }

    internal string ToCsv() => string.Concat(Points.Select(CsvRow).Prepend(CsvHeading).Select(row => row + "\n"));
}
