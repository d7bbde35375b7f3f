using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;
using FsoLink.Captures.Matlab;
using FsoLink.Captures.SigMF;
using FsoLink.Captures.Text;

namespace FsoLink.Captures.Writing;

/// <summary>A file to write a waveform to, in the format that its name asks for.</summary>
internal sealed record WaveformTarget(string Path, bool Overwrite)
{
    /// <summary>By default, what a raw file's extension says, or else 32-bit floats.</summary>
    public SampleType? Type { get; init; }

    /// <summary>What to write for the lowest and the highest drive, in volts or in an integer type's codes.</summary>
    public (double Low, double High)? Range { get; init; }

    /// <summary>Text with no header and no time column.</summary>
    public bool IsBare { get; init; }

    public SampleType? StatedType => Type ?? CaptureFormats.RawType(Path);

    public string Format =>
        System.IO.Path.GetExtension(Path).ToUpperInvariant() switch
        {
            ".WAV" => WavFile.Format,
            ".NPY" => NpyFile.Format,
            ".MAT" => MatFile.Format,
            ".CSV" or ".TXT" => TextCapture.Format,
            "" or ".SIGMF-META" or ".SIGMF-DATA" => SigMfReader.Format,
            _ when StatedType is not null => CaptureFormats.Raw,
            var other => throw new InvalidDataException(
                $"Cannot write {other.ToLowerInvariant()} files. "
                    + "Name it .sigmf-meta, .wav, .csv, .npy or .mat; "
                    + "or for raw samples .f32, .cf32, .s16 and the like, or give --type."
            ),
        };

    /// <summary>Throws unless it may be written. Gives the two files of a SigMF recording, or null.</summary>
    public SigMfPaths? Check()
    {
        if (Format == SigMfReader.Format)
        {
            return SigMfRecorder.Check(Path, Overwrite);
        }

        OutputFile.Check(Path, Overwrite);
        return null;
    }

    /// <summary>The file that this content would make. Throws if the format cannot hold it.</summary>
    public CaptureInfo Describe(CaptureInfo content)
    {
        SampleType type = StatedType ?? content.Type;
        string format = Format;
        double rate = content.SampleRate!.Value;
        string? problem =
            type.IsComplex != content.Type.IsComplex ? $"this waveform is complex, which {type} does not describe"
            : CaptureFormats.RawType(Path) is { } named && named.ToString() != type.ToString()
                ? $"its extension means {named}, not {type}"
            : type.IsBigEndian && format is not (CaptureFormats.Raw or SigMfReader.Format)
                ? "only raw and SigMF files can be big-endian"
            : format == WavFile.Format && type.Number is "i8" or "u16" or "u32" ? "WAV holds u8, i16, i32, f32 or f64"
            : format == WavFile.Format && (rate > uint.MaxValue || Math.Abs(Math.Round(rate) / rate - 1) > 1e-6)
                ? "WAV needs a whole sample rate under 4.3 GS/s"
            : format == NpyFile.Format && type is { IsComplex: true, IsInteger: true } ? "NumPy has no complex integers"
            : Range is var (low, high)
            && !(Math.Min(low, high) >= type.Codes.Least && Math.Max(low, high) <= type.Codes.Most && low != high)
                ? $"--range must be two different values from {type.Codes.Least} to {type.Codes.Most}"
            : IsBare && format != TextCapture.Format ? "--bare is for .csv"
            : null;
        return problem is null
            ? content with
            {
                Format = format,
                Type = type,
                DataPath = Path,
            }
            : throw new InvalidDataException($"Cannot write {Path}: {problem}.");
    }
}
