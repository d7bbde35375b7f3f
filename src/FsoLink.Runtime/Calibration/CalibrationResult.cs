using System.Text.Json.Nodes;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Catalog.Schemes.Ofdm;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Calibration;

/// <summary>One bias and drive level, and what the real receiver made of frames sent with them.</summary>
[Experimental("FsoLinkInternal")]
public sealed record OperatingPoint(
    double? BiasAmps,
    double DriveLevel,
    double? SnrDb,
    double ClippedFraction,
    double[]? SubcarrierSnrDb
);

/// <summary>The gain at one drive level or bias, relative to the best.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct GainPoint(double Setting, double GainDb);

/// <summary>The density of the noise at one frequency, where a full-scale level is 0 dB.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct NoisePoint(double CyclesPerSample, double DbfsPerHertz);

/// <summary>What calibration measured. The figures that need a bias sweep are null without a laser driver.</summary>
[Experimental("FsoLinkInternal")]
public sealed record CalibrationResult(
    double SampleRate,
    double DelaySamples,
    double NoiseFloorDbfs,
    ResponsePoint[] Response,
    double SignalToDistortionDb
)
{
    public required NoisePoint[] Noise { get; init; }

    public required GainPoint[] GainByDrive { get; init; }

    public required GainPoint[] GainByBias { get; init; }

    public required double? ThresholdAmps { get; init; }

    /// <summary>The bias at which the small-signal gain is 1 dB down.</summary>
    public required double? CompressionAmps { get; init; }

    public required OperatingPoint[] Tried { get; init; }

    /// <summary>Null if no setting gave a working link.</summary>
    public required OperatingPoint? Best { get; init; }

    public double? BandwidthHertz => Sounding.Bandwidth(Response) * SampleRate;

    public JsonObject ToJson()
    {
        JsonObject json = JsonOutput.NewResult();
        json["sampleRate"] = SampleRate;
        json["delay"] = DelaySamples / SampleRate;
        json["delaySamples"] = DelaySamples;
        json["bandwidth"] = BandwidthHertz;
        json["noiseFloorDbfs"] = JsonOutput.Number(NoiseFloorDbfs);
        json["signalToDistortionDb"] = JsonOutput.Number(SignalToDistortionDb);
        json["thresholdCurrent"] = ThresholdAmps;
        json["compressionCurrent"] = CompressionAmps;
        json["current"] = Best?.BiasAmps;
        json["driveLevel"] = Best?.DriveLevel;
        json["snrDb"] = Best?.SnrDb;
        json[OfdmDesign.SnrField] = JsonOutput.Decibels(Best?.SubcarrierSnrDb);
        json["response"] = JsonOutput.Array(Response, point =>
        {
            JsonObject entry = Gain("frequency", point.CyclesPerSample * SampleRate, point.GainDb);
            entry["phaseDegrees"] = JsonOutput.Number(Math.Round(point.PhaseDegrees, 1));
            return entry;
        });
        json["noiseSpectrum"] = JsonOutput.Array(Noise, point => new JsonObject
        {
            ["frequency"] = point.CyclesPerSample * SampleRate,
            ["dbfsPerHz"] = JsonOutput.Number(Math.Round(point.DbfsPerHertz, 1)),
        });
        json["gainByDriveLevel"] = JsonOutput.Array(GainByDrive, point =>
            Gain("driveLevel", point.Setting, point.GainDb)
        );
        json["gainByCurrent"] = JsonOutput.Array(GainByBias, point => Gain("current", point.Setting, point.GainDb));
        json["tried"] = JsonOutput.Array(Tried, point => new JsonObject
        {
            ["current"] = point.BiasAmps,
            ["driveLevel"] = point.DriveLevel,
            ["snrDb"] = JsonOutput.Number(point.SnrDb),
            ["clippedFraction"] = point.ClippedFraction,
        });
        return json;
    }

    /// <summary>A file for --config. It holds no limit and no port: those stay the user's to state.</summary>
    public JsonObject ToSettings(OperatingPoint best)
    {
        var json = new JsonObject
        {
            [SettingsLayer.VersionKey] = SettingsLayer.FormatVersion,
            [FrontEndKeys.DriveLevel.Key] = best.DriveLevel,
        };
        if (best.BiasAmps is { } bias)
        {
            json[LaserKeys.Current.Key] = Unit.Amperes.Format(bias);
        }

        json[SettingsLayer.CalibrationKey] = ToJson();
        return json;
    }

    private static JsonObject Gain(string name, double setting, double gainDb) =>
        new() { [name] = setting, ["gainDb"] = JsonOutput.Number(Math.Round(gainDb, 2)) };
}
