using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace FsoLink.Captures.SigMF;

/// <summary>Writes a .sigmf-meta document, with FsoLink's extension.</summary>
internal static class SigMfMetadata
{
    public const int RecordingVersion = 1;

    public const string VersionKey = "fsolink:version";
    public const string ProfileKey = "fsolink:profile";
    public const string CodeKey = "fsolink:code";
    public const string FramesSentKey = "fsolink:frames_sent";
    public const string SampleCountKey = "fsolink:sample_count";

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    /// <param name="info">The recording so far.</param>
    /// <param name="started">When its first sample was taken, if it was taken from a clock.</param>
    /// <param name="closed">Whether the sample count is final.</param>
    /// <param name="sha512">Of the data, if it is known.</param>
    public static string ToJson(CaptureInfo info, DateTime? started, bool closed, string? sha512 = null)
    {
        var global = new JsonObject
        {
            ["core:datatype"] = info.Type.ToString(),
            ["core:version"] = "1.2.0",
            ["core:sample_rate"] = info.SampleRate,
            ["core:num_channels"] = info.Channels,
            ["core:sha512"] = sha512,
            ["core:recorder"] = $"FsoLink {typeof(SigMfMetadata).Assembly.GetName().Version!.ToString(3)}",
            ["core:extensions"] = new JsonArray(
                new JsonObject
                {
                    ["name"] = "fsolink",
                    ["version"] = $"{RecordingVersion}.0.0",
                    ["optional"] = true,
                }
            ),
            [VersionKey] = RecordingVersion,
            [SampleCountKey] = closed ? info.Samples : null,
            [FramesSentKey] = info.Link?.FramesSent,
            [CodeKey] = info.Link?.Code,
            [ProfileKey] = info.Link is null ? null : JsonObject.Create(info.Link.Profile),
        };
        foreach (string unknown in global.Where(field => field.Value is null).Select(field => field.Key).ToList())
        {
            global.Remove(unknown);
        }

        var captures = new JsonArray();
        long dropped = 0;
        foreach (CaptureSegment segment in info.Segments)
        {
            dropped += segment.DroppedBefore;
            captures.Add(
                (JsonNode)
                    new JsonObject
                    {
                        ["core:sample_start"] = segment.FirstSample,
                        ["core:global_index"] = segment.FirstSample + dropped,
                    }
            );
            if (info.FrequencyHertz is { } frequency)
            {
                captures[^1]!["core:frequency"] = frequency;
            }
        }

        if (started is { } time)
        {
            captures[0]!["core:datetime"] = time.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        }

        JsonNode[] annotations =
        [
            .. info.Underflows.Select(sample => new JsonObject
            {
                ["core:sample_start"] = sample,
                ["core:sample_count"] = 0,
                ["core:label"] = "underflow",
            }),
        ];
        return new JsonObject
            {
                ["global"] = global,
                ["captures"] = captures,
                ["annotations"] = new JsonArray(annotations),
            }.ToJsonString(Indented) + "\n";
    }
}
