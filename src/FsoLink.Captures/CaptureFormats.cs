using System.IO.Compression;
using FsoLink.Captures.Arrays;
using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;
using FsoLink.Captures.Instruments;
using FsoLink.Captures.Instruments.Tdms;
using FsoLink.Captures.SigMF;
using FsoLink.Captures.Text;
using FsoLink.Captures.Timing;

namespace FsoLink.Captures;

/// <summary>Recognises a file's format by its content. Only raw samples, which have none, go by their name.</summary>
[Experimental("FsoLinkInternal")]
public static class CaptureFormats
{
    internal const string Raw = "raw";

    private const int SniffedBytes = 4096;

    /// <summary>Those that --type, or an extension of raw samples, overrules.</summary>
    private static readonly (
        Func<ReadOnlySpan<byte>, bool> Matches,
        Func<FileStream, string, ReadHints, CaptureInfo> Describe
    )[] Instruments =
    [
        (Hdf5File.Matches, (_, path, hints) => Hdf5File.Describe(path, hints)),
        (TdmsFile.Matches, TdmsFile.Describe),
        (TektronixWfm.Matches, (file, path, _) => TektronixWfm.Describe(file, path)),
        (KeysightBin.Matches, KeysightBin.Describe),
        (LeCroyTrace.Matches, (file, path, _) => LeCroyTrace.Describe(file, path)),
        (TektronixIsf.Matches, TektronixIsf.Describe),
        (Level4File.Matches, Level4File.Describe),
        (start => start is [0x50, 0x4B, 3, 4, ..], DescribeZip),
        (start => start is [0xD0, 0xCF, 0x11, 0xE0, ..], (_, path, hints) => WorkbookLines.Describe(path, hints)),
    ];

    public static CaptureInfo Describe(string path, ReadHints? hints = null)
    {
        hints ??= new ReadHints();
        if (hints.Unit is not null && MeasureUnit.Parse(hints.Unit) is not { IsTime: false })
        {
            throw new InvalidDataException(
                $"--unit cannot be '{hints.Unit}'. Allowed: V, A or W, with a prefix if needed, or dBm, dBW or dB."
            );
        }

        if (hints.Names.Length > CaptureInfo.MaxChannels)
        {
            throw new InvalidDataException($"--variable takes at most {CaptureInfo.MaxChannels} names.");
        }

        CaptureInfo info = Recognize(path, hints);
        bool isTable = info.Format is TextCapture.Format or LabViewTable.Format or WorkbookLines.Format;
        (string Flag, bool IsUnused)[] flags =
        [
            ("--type", hints.Type is { } type && info.Format != SigMfReader.Format && $"{type}" != $"{info.Type}"),
            ("--channels", hints.Channels is { } channels && channels != info.Channels),
            ("--variable", hints.Names.Length > 0 && !info.IsChosenByName && info.Names.Count == 0),
            ("--decimal", hints.DecimalComma is not null && !isTable),
        ];
        info = info with { UnusedFlags = [.. flags.Where(flag => flag.IsUnused).Select(flag => flag.Flag)] };
        info = info.UnusedFlags.Aggregate(info, (noted, flag) =>
            noted.WithNote($"{flag} does not apply to this file.")
        );
        if (hints.TimeColumn is > 0 and int column && !isTable)
        {
            info = TimeChannel.Remove(info, column - 1, hints);
        }

        if (hints.Names.Length > 0 && !info.IsChosenByName && info.Names.Count > 0)
        {
            info = ChannelChoice.ByName(info, hints.Names);
        }

        if (hints.Unit is { } unit && !isTable)
        {
            info = info with { Units = [.. Enumerable.Repeat(unit, info.Channels)] };
        }

        info = info with { SampleRate = hints.SampleRate ?? info.SampleRate };
        return hints.KeepsUnits ? info : MeasureUnit.ToBaseUnits(info);
    }

    internal static long LengthOf(FileStream file, string path) =>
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
            return start switch
            {
                _ when WavFile.Matches(start) => WavFile.Describe(file, path),
                _ when NpyFile.Matches(start) => NpyFile.Describe(file, path, hints),
                _ when MatFile.Matches(start) => MatFile.Describe(file, path, hints),
                _ when SigMfArchive.Matches(start) => SigMfArchive.Describe(file, path, hints),
                _ => DescribeOther(file, start, path, hints),
            };
        }
        catch (EndOfStreamException error)
        {
            throw new InvalidDataException($"{path} ends before its header says it should.", error);
        }
    }

    private static CaptureInfo DescribeZip(FileStream file, string path, ReadHints hints)
    {
        try
        {
            using var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
            if (archive.Entries.Count > StoredArray.MaxCount)
            {
                throw StoredArray.TooMany(path);
            }

            if (WorkbookLines.IsWorkbook(archive, path))
            {
                return WorkbookLines.Describe(path, hints);
            }

            return archive.Entries.Any(NpyFile.IsArray)
                ? NpyFile.DescribeArchive(archive, path, hints)
                : throw new InvalidDataException($"{path} is compressed. Unpack it first.");
        }
        catch (Exception error)
            when (error is InvalidDataException or ArgumentException or NotSupportedException
                && !error.Message.Contains(path, StringComparison.Ordinal)
            )
        {
            throw new InvalidDataException($"{path} is a compressed archive that is damaged: {error.Message}", error);
        }
    }

    private static CaptureInfo DescribeOther(FileStream file, byte[] start, string path, ReadHints hints)
    {
        long length = file.Length;
        if ((hints.Type ?? RawType(path)) is { } type)
        {
            var info = new CaptureInfo(Raw, path, type, hints.Channels ?? 1, SampleRate: null);
            return info with { Samples = length / info.BytesPerSample, IsCutShort = length % info.BytesPerSample != 0 };
        }

        if (Array.Find(Instruments, kind => kind.Matches(start)).Describe is { } describe)
        {
            return describe(file, path, hints);
        }

        if (UnreadFormats.Explain(start, path) is { } explanation)
        {
            throw new InvalidDataException($"{path} is {explanation}.");
        }

        return LineReader.Preview(start) switch
        {
            _ when length == 0 => throw new InvalidDataException($"{path} is empty."),
            null when start is [0x1F, 0x8B, 8, ..] => throw new InvalidDataException(
                $"{path} is compressed. Unpack it first."
            ),
            null => throw new InvalidDataException(
                $"{path} is not in a format that can be read: SigMF, WAV, NumPy, MATLAB, HDF5, TDMS, Excel, text, "
                    + "or the binary files of Tektronix, Keysight, Rigol and LeCroy. "
                    + "If it is raw samples, give --type, as in --type cf32_le or --type cu8."
            ),
            var text when text.TrimStart().StartsWith('{') => SigMfReader.Describe(
                new SigMfPaths(path, Path.ChangeExtension(path, ".sigmf-data")),
                hints
            ),
            var text when LabViewTable.Matches(text) => LabViewTable.Describe(path, hints),
            _ => TextCapture.Describe(path, hints),
        };
    }
}
