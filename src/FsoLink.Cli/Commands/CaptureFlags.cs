using System.CommandLine;
using FsoLink.Captures;
using FsoLink.Captures.Pipes;
using FsoLink.Captures.TimeTags;
using FsoLink.Cli.Views;
using FsoLink.Dsp;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>The sample files to read, and what the user knows that they do not say.</summary>
internal sealed class CaptureFlags(FsoCommand command)
{
    private const long LongPassBytes = 32 << 20;

    private readonly Argument<string[]> _paths = command.Positionals(
        "FILE",
        "What an oscilloscope, a logger or a program saved. Several files are the channels of one capture."
    );
    private readonly Option<string?> _rate = command.Flag(
        "--rate",
        "R",
        "The file's sample rate, as in 5MS/s, if it has none or a wrong one."
    );
    private readonly Option<string?> _type = command.Flag(
        "--type",
        "TYPE",
        "Raw samples of this type, as in cf32_le, ri16_le or cu8."
    );
    private readonly Option<string?> _channels = command.Flag(
        "--channels",
        "N",
        "How many channels raw samples interleave."
    );
    private readonly Option<string?> _variable = command.Flag(
        "--variable",
        "NAMES",
        "Which channels or arrays, by name; or which sheet, or recording of an archive."
    );
    private readonly Option<string?> _timeColumn = command.Flag(
        "--time-column",
        "N",
        "Which column of numbers is time, from 1. 0 is none."
    );
    private readonly Option<string?> _decimal = command.Flag(
        "--decimal",
        "comma|point",
        "A text file's decimal mark, where that is in doubt."
    );
    private readonly Option<string?> _unit = command.Flag(
        "--unit",
        "UNIT",
        "The values' unit, as in mV or dBm, if the file does not say."
    );
    private readonly Option<bool> _iq = command.Switch("--iq", "Each two channels are I and Q.");
    private Action<double>? _showProgress;

    public string[] Paths => command.Values(_paths);

    public static SampleType? Type(FsoCommand command, Option<string?> option) =>
        command.Value(option) is not { } text
            ? null
            : TypeNames.Parse(text) ?? throw command.NotAllowed(option, SampleType.Allowed);

    public CaptureInfo Describe() => Describe(Paths);

    public CaptureInfo Describe(string[] paths, SampleLayout? pipeLayout = null)
    {
        ReadHints hints = Hints();
        CaptureInfo capture = PipeFlags.Describe(command.Host, paths, hints, pipeLayout)
            ?? WithProgress(paths, "surveying", () =>
                MergedSource.Join(Array.ConvertAll(paths, path => CaptureFormats.Describe(path, hints)))
            );

        // A folder's files and a dark capture share the flags with others, so they only get a note.
        if (capture.UnusedFlags is [var flag, ..] && paths.SequenceEqual(Paths))
        {
            throw new SettingsException(
                $"{flag} does not apply to {capture.DataPath}, which is {capture.Format} with "
                    + $"{capture.Channels} channel(s) of {capture.Type}."
            );
        }

        if (!command.Value(_iq) || capture.Type.IsComplex)
        {
            return capture;
        }

        return capture.Channels % 2 == 0
            ? capture.AsIqPairs()
            : throw new SettingsException($"--iq needs pairs of channels, and there are {capture.Channels}.");
    }

    /// <summary>Reads the one file as photons' arrival times.</summary>
    public TimeTagFile ReadTimeTags(double? unitSeconds)
    {
        if (new Option[] { _rate, _unit, _iq }.FirstOrDefault(command.IsGiven) is { } option)
        {
            throw new SettingsException($"{option.Name} does not apply to time tags. Their unit is --time-unit.");
        }

        return Paths is [var path] && !Directory.Exists(path) && !PipeFlags.IsAnyPiped(command.Host, Paths)
            ? WithProgress(Paths, "surveying", () => new TimeTagFile(path, Hints(), unitSeconds))
            : throw new SettingsException("--time-tags takes one ordinary file, which it reads twice.");
    }

    /// <summary>Null if the capture has none.</summary>
    public bool? VerifyChecksum(CaptureInfo capture) =>
        capture.VerifyChecksum is { } verify ? WithProgress([capture.DataPath], "checksum", verify) : null;

    /// <summary>Says what was assumed in reading a capture, and whether its checksum fails.</summary>
    public CaptureInfo Warn(CaptureInfo capture)
    {
        foreach (
            string note in capture.Notes.Concat(
                VerifyChecksum(capture) == false ? ["Its data does not match its checksum."] : []
            )
        )
        {
            command.Host.Error.WriteLine(Text.Printable($"note: {capture.DataPath}: {note}"));
        }

        return capture;
    }

    private ReadHints Hints() =>
        new()
        {
            SampleRate = command.Quantity(_rate, Unit.SamplesPerSecond, 1, 1e12),
            Type = Type(command, _type),
            Unit = command.Value(_unit),
            Progress = share =>
            {
                command.Host.Stop.ThrowIfCancellationRequested();
                _showProgress?.Invoke(share);
            },
            Channels = (int?)command.Count(_channels, 1, CaptureInfo.MaxChannels),
            Names = command.Value(_variable)?.Split(',', StringSplitOptions.TrimEntries) ?? [],
            TimeColumn = (int?)command.Count(_timeColumn, 0, CaptureInfo.MaxChannels),
            DecimalComma = command.Value(_decimal) switch
            {
                null => null,
                "comma" => true,
                "point" => false,
                _ => throw command.NotAllowed(_decimal, "comma or point"),
            },
        };

    // A folder has a bar of its own.
    private T WithProgress<T>(string[] paths, string label, Func<T> pass)
    {
        if (
            Paths.Any(Directory.Exists)
            || paths.Where(File.Exists).Sum(path => new FileInfo(path).Length) < LongPassBytes
        )
        {
            return pass();
        }

        T result = ProgressBar.Show(command.Host, show =>
        {
            _showProgress = share => show(share, label);
            return pass();
        });
        _showProgress = null;
        return result;
    }
}
