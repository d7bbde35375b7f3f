using System.Text.Json;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.SigMF;

/// <summary>Reads a .sigmf-meta document.</summary>
internal sealed class SigMfReader
{
    public const string Format = "sigmf";
    public const int MaxMetadataBytes = 64 << 20;

    // Far above any real count, and low enough that sums of them cannot overflow.
    private const long MaxCount = 1L << 53;

    private readonly string _path;

    private readonly SigMfOutline _outline;

    private SigMfReader(byte[] metadata, string path)
    {
        _path = path;
        _outline = SigMfOutline.Parse(metadata, path);
    }

    public static CaptureInfo Describe(SigMfPaths paths, ReadHints hints) =>
        Describe(TextFile.ReadBytes(paths.Meta, MaxMetadataBytes), paths.Meta, hints, dataset =>
            Dataset.WholeFile(
                dataset is null ? paths.Data : Path.Combine(Path.GetDirectoryName(paths.Meta) ?? "", dataset)
            )
        );

    /// <summary>The data is located by its name in core:dataset, or null for the usual one.</summary>
    public static CaptureInfo Describe(byte[] metadata, string path, ReadHints hints, Func<string?, Dataset> locate) =>
        new SigMfReader(metadata, path).Describe(hints, locate);

    private CaptureInfo Describe(ReadHints hints, Func<string?, Dataset> locate)
    {
        JsonElement global = _outline.Global ?? throw Invalid("it has no \"global\" object, so it is not SigMF");
        string typeName = hints.Type?.ToString()
            ?? Field(global, "core:datatype", JsonValueKind.String)?.GetString()
            ?? throw Invalid("core:datatype is missing");
        SampleType type = SampleType.Parse(typeName)
            ?? throw Invalid($"core:datatype is '{typeName}'. Allowed: {SampleType.Allowed}. --type overrules it");
        long channels = Count(global, "core:num_channels") ?? 1;
        if (channels is < 1 or > CaptureInfo.MaxChannels)
        {
            throw Invalid($"core:num_channels is {channels}. Allowed: 1 to {CaptureInfo.MaxChannels}");
        }

        double? rate = Field(global, "core:sample_rate", JsonValueKind.Number)?.GetDouble();
        if (rate is <= 0 or double.PositiveInfinity)
        {
            throw Invalid(
                $"core:sample_rate is {global.GetProperty("core:sample_rate")}; it must be above zero and finite"
            );
        }

        if (Count(global, SigMfMetadata.VersionKey) is > SigMfMetadata.RecordingVersion and var version)
        {
            throw Invalid(
                $"it is a version {version} recording, and this release reads up to "
                    + $"{SigMfMetadata.RecordingVersion}. Update FsoLink"
            );
        }

        Dataset data = locate(DatasetName(global));
        string? sha512 = Field(global, "core:sha512", JsonValueKind.String)?.GetString();
        var info = new CaptureInfo(Format, data.Path, type, (int)channels, rate)
        {
            VerifyChecksum = string.IsNullOrEmpty(sha512) ? null : () => data.HasSha512(sha512, hints.Progress),
        };
        info = WithSegments(
            info,
            Count(global, "core:offset") ?? 0,
            Math.Max(0, data.Bytes - (Count(global, "core:trailing_bytes") ?? 0))
        );
        info = data.Offset == 0 ? info : info with { Segments = [new(0, 0, data.Offset), .. info.Segments] };
        if (Field(global, SigMfMetadata.ProfileKey, JsonValueKind.Object) is not { } profile)
        {
            return info;
        }

        long? samplesWhenClosed = Count(global, SigMfMetadata.SampleCountKey);
        string? code = Field(global, SigMfMetadata.CodeKey, JsonValueKind.String)?.GetString();
        return info with
        {
            Link = new LinkMetadata(
                profile,
                code,
                samplesWhenClosed == info.Samples ? Count(global, SigMfMetadata.FramesSentKey) : null
            ),
            IsCutShort = info.IsCutShort || !(info.Samples >= samplesWhenClosed),
        };
    }

    private string? DatasetName(JsonElement global)
    {
        string? name = Field(global, "core:dataset", JsonValueKind.String)?.GetString();
        return name.AsSpan().ContainsAny("/\\:\0")
            ? throw Invalid($"core:dataset is '{name}'; it must be the name of a file in the same folder")
            : name;
    }

    private CaptureInfo WithSegments(CaptureInfo info, long offset, long bytes)
    {
        var segments = new List<CaptureSegment>();
        long? lead = null;

        // Writers differ on whether core:sample_start counts from core:offset or from the start of the file.
        offset = _outline.Captures().Take(1).Any(first => Count(first, "core:sample_start") >= offset) ? offset : 0;
        foreach (JsonElement capture in _outline.Captures())
        {
            long start = (Count(capture, "core:sample_start") ?? offset) - offset;
            long headerBytes = Count(capture, "core:header_bytes") ?? 0;
            if (start < (segments.Count == 0 ? 0 : segments[^1].FirstSample))
            {
                throw Invalid("its captures are not in order of core:sample_start");
            }

            if (start > (bytes - headerBytes) / info.BytesPerSample || headerBytes > bytes)
            {
                // The file was cut before this segment.
                bytes = Math.Min(bytes, (long)Math.Min((double)start * info.BytesPerSample, MaxCount));
                break;
            }

            long newLead = Count(capture, "core:global_index") - start ?? lead ?? 0;
            segments.Add(new CaptureSegment(start, Math.Max(0, newLead - (lead ?? newLead)), headerBytes));
            lead = newLead;
            bytes = bytes - headerBytes;
        }

        return info with
        {
            Segments = segments,
            Samples = bytes / info.BytesPerSample,
            IsCutShort = bytes % info.BytesPerSample != 0,
        };
    }

    private JsonElement? Field(JsonElement parent, string key, JsonValueKind kind)
    {
        if (parent.ValueKind != JsonValueKind.Object)
        {
            throw Invalid($"{key} belongs in an object, not in a JSON {parent.ValueKind}");
        }

        if (!parent.TryGetProperty(key, out JsonElement value) || value.ValueKind == JsonValueKind.Null)
        {
            return null;
        }

        return value.ValueKind == kind ? value : throw Invalid($"{key} must be a JSON {kind}, not a {value.ValueKind}");
    }

    private long? Count(JsonElement parent, string key)
    {
        if (Field(parent, key, JsonValueKind.Number) is not { } value)
        {
            return null;
        }

        if (value.TryGetInt64(out long exact) && exact >= 0 && key == "core:global_index")
        {
            return exact;
        }

        return value.GetDouble() is >= 0 and <= MaxCount and var number && double.IsInteger(number)
            ? (long)number
            : throw Invalid($"{key} is {value}; it must be a whole number from 0 to 2^53");
    }

    private InvalidDataException Invalid(string reason) => new($"{_path}: {reason}.");
}
