using FsoLink.Captures.Files;
using FsoLink.Captures.SigMF;

namespace FsoLink.Captures;

/// <summary>Chooses a file's format by its name.</summary>
internal static class CaptureFormats
{
    public const string Raw = "raw";

    private const string Known = ".sigmf-meta, or raw float32 as .f32 (real) or .cf32 (complex)";

    public static CaptureInfo Describe(string path)
    {
        if (RawType(path) is not { } type)
        {
            if (SigMfPaths.Of(path) is var paths && (SigMfPaths.HasExtension(path) || File.Exists(paths.Meta)))
            {
                return SigMfReader.Describe(paths);
            }

            InputFile.Open(path).Dispose();
            throw new InvalidDataException($"{path} is not in a format that can be read: {Known}.");
        }

        using FileStream file = InputFile.Open(path);
        var info = new CaptureInfo(Raw, path, type, Channels: 1, SampleRate: null);
        return info with { Samples = LengthOf(file, path) / info.BytesPerSample, IsCutShort = file.Length % info.BytesPerSample != 0 };
    }

    public static long LengthOf(FileStream file, string path) =>
        file.CanSeek ? file.Length : throw new InvalidDataException($"{path} is a pipe; samples are read from ordinary files.");

    /// <summary>Null if the name asks for SigMF. Throws if it asks for a format that cannot be written.</summary>
    public static SampleType? RawTypeToWrite(string path) => RawType(path) ?? (SigMfPaths.HasExtension(path) || !Path.HasExtension(path)
        ? null
        : throw new InvalidDataException($"Cannot write {Path.GetExtension(path)} files. Name it {Known}."));

    private static SampleType? RawType(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".F32" or ".RF32" => SampleType.Float32(isComplex: false),
        ".CF32" or ".CFILE" => SampleType.Float32(isComplex: true),
        _ => null,
    };
}
