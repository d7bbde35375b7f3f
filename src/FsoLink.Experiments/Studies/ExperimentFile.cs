using System.Globalization;
using System.Text.Json;
using FsoLink.Captures.Files;
using FsoLink.Experiments.Illustrations;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Settings;

namespace FsoLink.Experiments.Studies;

/// <summary>Reads an experiment. Every curve is checked before any is run.</summary>
[Experimental("FsoLinkInternal")]
public sealed class ExperimentFile(
    string path,
    PartCatalog catalog,
    Func<string?, LinkProfile> loadProfile,
    Func<LinkProfile, LinkProfile> applyFlags
)
{
    internal const int Version = 1;

    private const int MaxCurves = 64;
    private const string Prefix = "experiments/";

    private static readonly string[] Shared = ["profile", "set", "points", "fidelity", "target", "measure", "pairs"];

    public static string[] BuiltInNames =>
        [
            .. typeof(ExperimentFile)
                .Assembly.GetManifestResourceNames()
                .Select(name => name[Prefix.Length..])
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Null if this is not a file with curves in it, and so may be a profile.</summary>
    public static JsonElement? TryRead(string? path) =>
        path is not null
        && BuiltInProfiles.Find(path) is null
        && File.Exists(path)
        && JsonFile.ReadObject(path, SettingsLayer.MaxFileBytes) is var root
        && root.TryGetProperty("curves", out _)
            ? root
            : null;

    public static Experiment BuiltIn(string name)
    {
        using var reader = new StreamReader(typeof(ExperimentFile).Assembly.GetManifestResourceStream(Prefix + name)!);
        return new ExperimentFile(
            name,
            PartCatalog.BuiltIn,
            profile => LinkProfile.Load(profile ?? BuiltInProfiles.DefaultName),
            profile => profile
        ).Parse(JsonFile.ParseObject(reader.ReadToEnd(), name));
    }

    public Experiment Parse(JsonElement root)
    {
        CheckKeys(
            root,
            [
                "formatVersion",
                "title",
                "axis",
                "metric",
                "errors",
                "maxFrames",
                "seed",
                "information",
                "curves",
                "gaps",
                .. Shared,
            ]
        );
        Number(root, "formatVersion", 1, Version, $"up to {Version}. Update FsoLink");
        var rule = new SweepOptions { Points = [] };
        rule = rule with
        {
            FrameErrors = Whole(root, "errors", 1) ?? rule.FrameErrors,
            MaxFrames = Whole(root, "maxFrames", 1) ?? rule.MaxFrames,
            Seed = (ulong)(Whole(root, "seed", 0) ?? 1),
            MeasuresInformation = Flag(root, "information"),
        };
        string axis = Text(root, "axis") ?? SweepScale.Name(SweepAxis.Snr);
        axis = SweepScale.InDecibels(axis) is not null ? axis : catalog.Find(axis, $"the axis of {path}").Key;
        Curve[] curves = [.. Items(root, "curves").Select((curve, index) => ParseCurve(root, curve, index, axis))];
        if (curves.Length == 0 || curves.DistinctBy(curve => curve.Name).Count() < curves.Length)
        {
            throw Invalid("it needs at least one curve, each with a name of its own");
        }

        if (curves.Any(curve => curve.Measure is null != curves[0].Measure is null))
        {
            throw Invalid("either all curves or none can have a measure");
        }

        int Named(JsonElement gap, string key) =>
            Array.FindIndex(curves, curve => curve.Name == Text(gap, key)) is >= 0 and var index
            && curves[index].Target is not null
                ? index
                : throw Invalid($"a gap's \"{key}\" must name a curve that has a target");
        Gap[] gaps = root.TryGetProperty("gaps", out _)
            ?
            [
                .. Items(root, "gaps")
                    .Select(gap => new Gap(
                        Named(CheckKeys(gap, ["of", "over", "claimedDb", "unstated"]), "of"),
                        Named(gap, "over"),
                        Number(gap, "claimedDb", -300, 300, "decibels")
                    )
                    {
                        Unstated = Text(gap, "unstated"),
                    }),
            ]
            :
            [
                .. Enumerable
                    .Range(1, curves.Length - 1)
                    .Where(index => curves[0].Target is not null && curves[index].Target == curves[0].Target)
                    .Select(index => new Gap(0, index, null)),
            ];
        bool countsBits = Text(root, "metric") switch
        {
            null or "fer" => false,
            "ber" => true,
            _ => throw Invalid("metric must be fer or ber"),
        };
        return new Experiment(
            Text(root, "title") ?? Path.GetFileNameWithoutExtension(path),
            axis,
            countsBits,
            rule,
            curves,
            gaps
        );
    }

    private static string Scalar(JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();

    // A setting's values may be any text. Empty if there are none, or they are malformed.
    private static string[] Points(JsonElement given, bool isDecibels)
    {
        if (given.ValueKind == JsonValueKind.Undefined)
        {
            return [];
        }

        bool isList = given.ValueKind == JsonValueKind.Array;
        string[] items = isList ? [.. given.EnumerateArray().Select(Scalar)] : [Scalar(given)];
        if (isList && !isDecibels)
        {
            return items;
        }

        double[] values = PointList.Parse(string.Join(',', items)) ?? [];
        return Array.ConvertAll(values, value => value.ToString(CultureInfo.InvariantCulture));
    }

    private Curve ParseCurve(JsonElement root, JsonElement curve, int index, string axis)
    {
        CheckKeys(curve, ["name", .. Shared]);
        JsonElement Owner(string key) => curve.TryGetProperty(key, out _) ? curve : root;
        string? profileName = Text(Owner("profile"), "profile");
        string? beside = Path.Combine(Path.GetDirectoryName(path) ?? "", profileName ?? "");
        LinkProfile profile = loadProfile(
            profileName is not null && BuiltInProfiles.Find(profileName) is null && File.Exists(beside)
                ? beside
                : profileName
        );
        foreach (JsonElement owner in new[] { root, curve }.Where(owner => owner.TryGetProperty("set", out _)))
        {
            JsonElement set = owner.GetProperty("set");
            if (set.ValueKind != JsonValueKind.Object)
            {
                throw Invalid("set must be an object of settings");
            }

            profile = profile.WithLayer(SettingsLayer.FromJson(set, path, catalog, Path.GetDirectoryName(path)));
        }

        profile = applyFlags(profile);
        string name = Text(curve, "name") ?? $"{profile.Name} {index + 1}";
        string fidelityName = Text(Owner("fidelity"), "fidelity") ?? "symbol";
        SweepAxis? decibelAxis = SweepScale.InDecibels(axis);
        bool isDecibels = decibelAxis is not null;
        Owner("points").TryGetProperty("points", out JsonElement given);
        string[] points = Points(given, isDecibels);
        string? measure = Text(Owner("measure"), "measure");
        if (measure is not null && !(isDecibels && Illustration.MeasureNames.Contains(measure)))
        {
            throw Invalid(
                $"measure must be one of {string.Join(", ", Illustration.MeasureNames)}, and the axis snr, ebn0 or dbm"
            );
        }

        if (
            points.Length > Sweep.MaxPoints
            || (points.Length == 0 && (measure is null || given.ValueKind != JsonValueKind.Undefined))
        )
        {
            throw Invalid($"curve '{name}' needs 1 to {Sweep.MaxPoints} points, as a list or as \"first:step:last\"");
        }

        Fidelity fidelity = Enum.GetValues<Fidelity>()
            .Cast<Fidelity?>()
            .FirstOrDefault(known => fidelityName.Equals(known.ToString(), StringComparison.OrdinalIgnoreCase))
            ?? throw Invalid("fidelity must be symbol, waveform or hardware");
        if (decibelAxis == SweepAxis.ReceivedPower && fidelity == Fidelity.Hardware)
        {
            throw Invalid("the axis dbm needs symbol or waveform fidelity");
        }

        foreach (LinkProfile each in isDecibels ? [profile] : points.Select(point => profile.With($"{axis}={point}")))
        {
            var link = new LinkParts(each);
            if (decibelAxis is not null && PhotonChannel.IsCounting(each))
            {
                throw Invalid($"curve '{name}' counts photons, so it has no SNR. Use the axis {PhotonKeys.Signal.Key}");
            }

            if (fidelity == Fidelity.Symbol && link.Format is not HpeDesign)
            {
                IdealReceiver.Check(each, CodedModulation.Of(link).Symbols);
            }
            else
            {
                _ = link.Format.Light;
            }

            IEnumerable<double> values = points.Select(point => double.Parse(point, CultureInfo.InvariantCulture));
            if (decibelAxis is { } known && !values.All(new SweepScale(known, link).Allows))
            {
                throw Invalid($"curve '{name}' has a point out of range. Allowed: an SNR of {ChannelKeys.Snr.Allowed}");
            }
        }

        double? target = Number(Owner("target"), "target", 1e-15, 0.5, "an error rate from 1e-15 to 0.5");
        return target is null || isDecibels
            ? new Curve(name, profile, [.. points.Distinct()], fidelity, target)
            {
                Measure = measure,
                Pairs = Owner("pairs").TryGetProperty("pairs", out _)
                    ? [.. Items(Owner("pairs"), "pairs").Select(Pair)]
                    : [],
            }
            : throw Invalid("a target needs the axis snr, ebn0 or dbm");
    }

    private (int Low, int High) Pair(JsonElement pair) =>
        pair.ValueKind == JsonValueKind.Array
        && pair.EnumerateArray()
            .Select(item => int.TryParse(Scalar(item), CultureInfo.InvariantCulture, out int position) ? position : -1)
            .Order()
            .ToArray()
            is [>= 0 and var low, var high]
        && low < high
            ? (low, high)
            : throw Invalid("each of the pairs must be two positions, as in [3, 4]");

    private JsonElement CheckKeys(JsonElement owner, string[] known)
    {
        if (owner.ValueKind != JsonValueKind.Object)
        {
            throw Invalid("each curve and gap must be an object");
        }

        return
            owner
                .EnumerateObject()
                .Select(field => field.Name)
                .FirstOrDefault(name => !known.Contains(name) && name != "$schema")
                is { } unknown
            ? throw Invalid(
                $"there is no field '{Setting.Shorten(unknown)}'. Did you mean {Spelling.Nearest(unknown, known)}"
            )
            : owner;
    }

    private JsonElement.ArrayEnumerator Items(JsonElement owner, string key) =>
        owner.GetProperty(key) is { ValueKind: JsonValueKind.Array } list && list.GetArrayLength() <= MaxCurves
            ? list.EnumerateArray()
            : throw Invalid($"{key} must be a list of up to {MaxCurves}");

    private string? Text(JsonElement owner, string key)
    {
        if (!owner.TryGetProperty(key, out JsonElement value))
        {
            return null;
        }

        return
            value.ValueKind is JsonValueKind.String or JsonValueKind.Number && Scalar(value) is { Length: <= 1000 } text
            ? text
            : throw Invalid($"{key} must be text, of up to 1000 characters");
    }

    private double? Number(JsonElement owner, string key, double least, double most, string allowed)
    {
        if (!owner.TryGetProperty(key, out JsonElement value))
        {
            return null;
        }

        return Unit.None.Parse(Scalar(value)) is { } number && number >= least && number <= most
            ? number
            : throw Invalid($"{key} cannot be {Setting.Shorten(Scalar(value))}. Allowed: {allowed}");
    }

    private bool Flag(JsonElement owner, string key) =>
        owner.TryGetProperty(key, out JsonElement value)
        && (bool.TryParse(Scalar(value), out bool flag) ? flag : throw Invalid($"{key} must be true or false"));

    private long? Whole(JsonElement owner, string key, long least)
    {
        if (Number(owner, key, least, 1L << 53, $"a whole number from {least} to 2^53") is not { } number)
        {
            return null;
        }

        return double.IsInteger(number) ? (long)number : throw Invalid($"{key} must be a whole number");
    }

    private SettingsException Invalid(string reason) => new($"{path}: {reason}.");
}
