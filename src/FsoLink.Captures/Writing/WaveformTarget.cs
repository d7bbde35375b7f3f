using FsoLink.Captures.Arrays;
using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;
using FsoLink.Captures.Pipes;
using FsoLink.Captures.SigMF;
using FsoLink.Captures.Text;

namespace FsoLink.Captures.Writing;

/// <summary>A file to write a waveform to, in the format that its name asks for, or a pipe.</summary>
[Experimental("FsoLinkInternal")]
public sealed record WaveformTarget(string Path, bool Overwrite)
{
    /// <summary>By default, what a raw file's extension says, or else 32-bit floats.</summary>
    public SampleType? Type { get; init; }

    /// <summary>What to write for the lowest and the highest drive, in volts or in an integer type's codes.</summary>
    public (double Low, double High)? Range { get; init; }

    /// <summary>Text with no header and no time column.</summary>
    public bool IsBare { get; init; }

    /// <summary>Set if the path stands for a pipe, which takes raw samples.</summary>
    public PipeAddress? Pipe { get; init; }

    /// <summary>What messages call it.</summary>
    public string Name => Pipe?.Name ?? Path;

    public SampleType? StatedType => Type ?? CaptureFormats.RawType(Path);

    public string Format =>
        System.IO.Path.GetExtension(Path).ToUpperInvariant() switch
        {
            ".WAV" or ".NPY" or ".MAT" or ".CSV" or ".TXT" or ".SIGMF-META" or ".SIGMF-DATA" when Pipe is not null =>
                throw new InvalidDataException(
                    $"Cannot write {Path}: it is a pipe, which takes only raw samples. Name it as in drive.f32."
                ),
            _ when Pipe is not null => CaptureFormats.Raw,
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

    /// <param name="content">Its channels, rate and link.</param>
    /// <param name="peak">The values to come lie within this of zero.</param>
    /// <param name="cancellation">Ends the wait for a pipe's reader.</param>
    public IWaveformWriter Open(CaptureInfo content, double peak, CancellationToken cancellation) =>
        Pipe is null
            ? new WaveformWriter(this, content, peak)
            : new PipedWaveformWriter(this, content, peak, cancellation);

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
    internal CaptureInfo Describe(CaptureInfo content)
    {
        SampleType type = StatedType ?? content.Type;
        string format = Format;
        string? problem = Problem(type, format, content);
        return problem is null
            ? content with
            {
                Format = format,
                Type = type,
                DataPath = Path,
            }
            : throw new InvalidDataException($"Cannot write {Name}: {problem}.");
    }

    private string? Problem(SampleType type, string format, CaptureInfo content)
    {
        double rate = content.SampleRate!.Value;
        SampleType? named = CaptureFormats.RawType(Path);
        bool isWholeRate = rate <= uint.MaxValue && Math.Abs(Math.Round(rate) / rate - 1) <= 1e-6;
        bool isRangeSound =
            Range is not var (low, high)
            || (Math.Min(low, high) >= type.Codes.Least && Math.Max(low, high) <= type.Codes.Most && low != high);
        return format switch
        {
            _ when type.IsComplex != content.Type.IsComplex =>
                $"this waveform is complex, which {type} does not describe",
            _ when named is not null && named.ToString() != type.ToString() =>
                $"its extension means {named}, not {type}",
            not (CaptureFormats.Raw or SigMfReader.Format) when type.IsBigEndian =>
                "only raw and SigMF files can be big-endian",
            WavFile.Format when type.Number is "i8" or "u16" or "u32" => "WAV holds u8, i16, i32, f32 or f64",
            WavFile.Format when !isWholeRate => "WAV needs a whole sample rate under 4.3 GS/s",
            NpyFile.Format when type is { IsComplex: true, IsInteger: true } => "NumPy has no complex integers",
            _ when !isRangeSound =>
                $"--range must be two different values from {type.Codes.Least} to {type.Codes.Most}",
            not TextCapture.Format when IsBare => "--bare is for .csv",
            _ => null,
        };
    }
}
