using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;
using FsoLink.Captures.Matlab;
using FsoLink.Captures.SigMF;
using FsoLink.Captures.Text;

namespace FsoLink.Captures;

/// <summary>Recognises a file's format by its content. Only raw samples, which have none, go by their name.</summary>
internal static class CaptureFormats
{
    public const string Raw = "raw";

    private const int SniffedBytes = 4096;

    public static CaptureInfo Describe(string path, ReadHints? hints = null)
    {
        hints ??= new ReadHints();
        CaptureInfo info = Recognize(path, hints);
        return info with { SampleRate = hints.SampleRate ?? info.SampleRate };
    }

    public static long LengthOf(FileStream file, string path) =>
        file.CanSeek
            ? file.Length
            : throw new InvalidDataException($"{path} is a pipe; samples are read from ordinary files.");

    /// <summary>What GNU Radio, UHD and rtl_sdr users mean by an extension.</summary>
    public static SampleType? RawType(string path) =>
        SampleType.Parse(
            Path.GetExtension(path).ToUpperInvariant() switch
            {
                ".F32" or ".RF32" => "rf32_le",
                ".CF32" or ".CFILE" or ".FC32" => "cf32_le",
                ".F64" => "rf64_le",
                ".CF64" or ".FC64" => "cf64_le",
                ".S16" or ".I16" => "ri16_le",
                ".CS16" or ".CI16" or ".SC16" => "ci16_le",
                ".S8" or ".I8" => "ri8",
                ".CS8" or ".CI8" or ".SC8" => "ci8",
                ".U8" => "ru8",
                ".CU8" => "cu8",
                _ => "",
            }
        );

    private static CaptureInfo Recognize(string path, ReadHints hints)
    {
        SigMfPaths paths = SigMfPaths.Of(path);
        if (
            (SigMfPaths.HasExtension(path) && (hints.Type is null || File.Exists(paths.Meta)))
            || (!File.Exists(path) && File.Exists(paths.Meta))
        )
        {
            return SigMfReader.Describe(paths, hints);
        }

        using FileStream file = InputFile.Open(path);
        long length = LengthOf(file, path);
        var start = new byte[Math.Min(length, SniffedBytes)];
        file.ReadExactly(start);
        file.Position = 0;
        try
        {
            if (WavFile.Matches(start) || NpyFile.Matches(start))
            {
                return WavFile.Matches(start) ? WavFile.Describe(file, path) : NpyFile.Describe(file, path);
            }

            if (MatFile.Matches(start) || SigMfArchive.Matches(start))
            {
                return MatFile.Matches(start)
                    ? MatFile.Describe(file, path, hints)
                    : SigMfArchive.Describe(file, path, hints);
            }
        }
        catch (EndOfStreamException error)
        {
            throw new InvalidDataException($"{path} ends before its header says it should.", error);
        }

        if ((hints.Type ?? RawType(path)) is { } type)
        {
            var info = new CaptureInfo(Raw, path, type, hints.Channels ?? 1, SampleRate: null);
            return info with { Samples = length / info.BytesPerSample, IsCutShort = length % info.BytesPerSample != 0 };
        }

        return LineReader.Preview(start) switch
        {
            _ when length == 0 => throw new InvalidDataException($"{path} is empty."),
            null when start is [0x1F, 0x8B, 8, ..] or [0x50, 0x4B, 3, 4, ..] => throw new InvalidDataException(
                $"{path} is compressed. Unpack it first."
            ),
            null => throw new InvalidDataException(
                $"{path} is not in a format that can be read: SigMF, WAV, NumPy, MATLAB or text. "
                    + "If it is raw samples, give --type, as in --type cf32_le or --type cu8."
            ),
            var text when text.TrimStart().StartsWith('{') => SigMfReader.Describe(
                new SigMfPaths(path, Path.ChangeExtension(path, ".sigmf-data")),
                hints
            ),
            _ => TextCapture.Describe(path, hints),
        };
    }
}
