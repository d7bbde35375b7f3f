using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using FsoLink.Captures.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Experiments.Studies;

/// <summary>
/// What has been counted at each point, kept in a file so that a stopped experiment goes on from there. Batches are
/// counted in order of their number, so their sums and how many there were say it all.
/// </summary>
internal sealed class Checkpoint
{
    public const string FileName = "progress.json";

    public static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private const int MaxBytes = 64 << 20;

    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(2);

    private readonly string? _path;
    private readonly Content _content;
    private long _lastSave = Stopwatch.GetTimestamp();

    /// <param name="folder">Null to keep nothing.</param>
    /// <param name="experiment">What a file found there must be of.</param>
    /// <param name="startAfresh">Ignore such a file.</param>
    public Checkpoint(string? folder, Experiment experiment, bool startAfresh)
    {
        _path = folder is null ? null : Path.Combine(folder, FileName);
        _content = new Content(1, FingerprintOf(experiment), []);
        IsResumed = !startAfresh && File.Exists(_path);
        if (IsResumed)
        {
            Content saved = Read<Content>(_path!, MaxBytes);
            _content =
                saved.Experiment == _content.Experiment
                    ? saved
                    : throw new IOException(
                        $"{_path} is from another experiment, seed or version of FsoLink. "
                            + "Choose another folder, or pass --force to start afresh."
                    );
        }
    }

    public bool IsResumed { get; }

    /// <summary>Shards read it, and only the one who merges writes it.</summary>
    public bool IsReadOnly { get; init; }

    public string Fingerprint => _content.Experiment;

    public PointSums this[string key] => _content.Points.GetValueOrDefault(key);

    public void Update(string key, PointSums sums)
    {
        _content.Points[key] = sums;
        if (Stopwatch.GetElapsedTime(_lastSave) > SaveInterval)
        {
            Save();
        }
    }

    public void Save()
    {
        if (_path is not null && !IsReadOnly)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(_path))!);
            OutputFile.WriteText(_path, JsonSerializer.Serialize(_content, JsonOptions), overwrite: true);
        }

        _lastSave = Stopwatch.GetTimestamp();
    }

    public void Delete()
    {
        if (File.Exists(_path))
        {
            File.Delete(_path);
        }
    }

    public static T Read<T>(string path, int maxBytes)
    {
        try
        {
            return JsonFile.ReadObject(path, maxBytes).Deserialize<T>(JsonOptions)!;
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"{path} is damaged. Pass --force to start afresh.", error);
        }
    }

    // All that the counts depend on, with the content of the files that the settings name.
    private static string FingerprintOf(Experiment experiment)
    {
        static string Digest(string path)
        {
            using Stream file = File.Exists(path) ? InputFile.Open(path) : Stream.Null;
            return Convert.ToHexString(SHA256.HashData(file));
        }

        object[] parts =
        [
            JsonOutput.ProductVersion,
            experiment.Axis,
            experiment.CountsBits,
            experiment.Rule.FrameErrors,
            experiment.Rule.MaxFrames,
            experiment.Rule.Seed,
            .. experiment.Curves.Select(curve => new
            {
                Profile = curve.Profile.ToJson(),
                curve.Points,
                curve.Fidelity,
                curve.Target,
                Files = curve
                    .Profile.Catalog.Settings.Where(setting => setting.Form == SettingForm.FileName)
                    .Select(setting => Digest(curve.Profile.Format(setting))),
            }),
            .. experiment
                .Curves.Where(curve => curve.Measure is not null)
                .Select(curve => $"{curve.Measure} {string.Concat(curve.Pairs)}"),
        ];
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(JsonSerializer.Serialize(parts))));
    }

    private sealed record Content(int FormatVersion, string Experiment, Dictionary<string, PointSums> Points);
}
