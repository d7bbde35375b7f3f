using System.Globalization;
using System.Text;
using FsoLink.Captures.Files;
using FsoLink.Hardware.Lasers;

namespace FsoLink.Runtime.Reporting;

/// <summary>
/// Appends a row to a CSV file for each second of a link. Rows are written whole and sent to the disk at once, so a
/// crash can cost only the last, and the file is a complete record at every moment.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class CsvLog : IDisposable
{
    /// <summary>The last row of a run that was not killed has this state.</summary>
    internal const string EndedState = "ended";

    public const int Lasers = 2;

    private const string Header =
        "utc,seconds,state,levelDbfs,snrDb,fer,ber,preFecBer,framesReceived,frameErrors,framesLost,sampleGaps,"
        + "availability,outages,longestOutageSeconds,outageSeconds,linkSeconds,"
        + "laser1Output,laser1Current,laser1Temperature,laser2Output,laser2Current,laser2Temperature\n";

    private readonly string _path;
    private readonly double _sampleRate;
    private readonly FileStream _file;
    private readonly StringBuilder _rows = new();
    private LinkSecond _before;
    private LinkSecond? _last;
    private string _state = "waiting";
    private bool _isBroken;

    public CsvLog(string path, double sampleRate)
    {
        _path = path;
        _sampleRate = sampleRate;
        _rows.Append(Opening(path));
        _file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0);
        Flush();
    }

    /// <summary>For the pipeline to fill.</summary>
    public LinkHistory History { get; } = new();

    /// <summary>Writes the seconds that have ended since the last call.</summary>
    public void Note(LinkReport totals)
    {
        AddRows(totals);
        if (totals.OnlyTransmits && totals.SignalSeconds >= Math.Floor(_before.Signal.Seconds) + 1)
        {
            AddRow(SecondEnding(totals), "sending", totals.Lasers);
        }

        Flush();
    }

    /// <summary>Writes the last row, whose counts are the report's.</summary>
    public void End(LinkReport report)
    {
        AddRows(report);
        LinkSecond last = (_last ?? SecondEnding(report)) with
        {
            Received = report.FramesReceived,
            Failed = report.FrameErrors,
            Lost = report.FramesLost,
            Outages = report.OutageTotals,
        };
        AddRow(last, EndedState, report.Lasers);
        Flush();
    }

    public void Dispose() => _file.Dispose();

    // What must be written before the first row.
    private static string Opening(string path)
    {
        if (OutputFile.IsSpecial(path) || new FileInfo(path) is not { Exists: true, Length: > 0 })
        {
            return Header;
        }

        using FileStream old = InputFile.Open(path);
        var start = new byte[Header.Length];
        int count = old.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        string found = Encoding.ASCII.GetString(start, 0, count);
        if (!Header.StartsWith(found, StringComparison.Ordinal))
        {
            throw new IOException(
                $"Cannot add to {path}: it does not start with a log's columns. Choose another name."
            );
        }

        // A crash may have cut the last line short.
        old.Position = old.Length - 1;
        return count < Header.Length ? Header[count..]
            : old.ReadByte() == '\n' ? ""
            : "\n";
    }

    private static double? Ratio(long part, long whole) => whole > 0 ? (double)Math.Max(0, part) / whole : null;

    private LinkSecond SecondEnding(LinkReport totals) =>
        _before with
        {
            Signal = new SignalSecond(
                DateTime.UtcNow,
                totals.SignalSeconds,
                null,
                null,
                totals.SampleGaps,
                totals.Lasers,
                IsLast: false
            ),
        };

    private void AddRows(LinkReport totals)
    {
        // An end that only transmits has no sample clock to go by.
        while (History.TryTake(out LinkSecond second) && !totals.OnlyTransmits)
        {
            if (second.Signal.IsLast)
            {
                _last = second;
                return;
            }

            // A second in which no frame was due keeps the state of the one before.
            bool hasMissed = second.Failed + second.Lost > _before.Failed + _before.Lost;
            bool isUp = second.Received + second.Repairable > _before.Received + _before.Repairable;
            _state =
                isUp ? "up"
                : hasMissed ? "down"
                : _state;
            AddRow(second, _state, second.Signal.Lasers);
        }
    }

    private void AddRow(in LinkSecond now, string state, IReadOnlyList<LaserState> lasers)
    {
        long missed = now.Failed + now.Lost - _before.Failed - _before.Lost;
        _rows.Append(CultureInfo.InvariantCulture, $"{now.Signal.Utc:yyyy-MM-ddTHH:mm:ss.fff}Z");
        AddCell(now.Signal.Seconds, "0.######");
        _rows.Append(',').Append(state);
        AddCell(now.Signal.LevelDbfs, "0.00");
        AddCell(now.Signal.SnrDb, "0.00");
        AddCell(Ratio(missed, missed + now.Received - _before.Received), "g4");
        AddCell(Ratio(now.BitErrors - _before.BitErrors, now.Bits - _before.Bits), "g4");
        AddCell(Ratio(now.ChannelBitErrors - _before.ChannelBitErrors, now.ChannelBits - _before.ChannelBits), "g4");
        AddCell(now.Received, "0");
        AddCell(now.Failed, "0");
        AddCell(now.Lost, "0");
        AddCell(now.Signal.SampleGaps, "0");
        AddCell(now.Outages.Availability, "0.#########");
        AddCell(now.Outages.Count, "0");
        AddCell(now.Outages.LongestSamples / _sampleRate, "0.#########");
        AddCell(now.Outages.OutageSamples / _sampleRate, "0.#########");
        AddCell(now.Outages.LinkSamples / _sampleRate, "0.#########");
        for (int index = 0; index < Lasers; index++)
        {
            LaserState? laser = index < lasers.Count ? lasers[index] : null;
            _rows.Append(',').Append(laser is null ? "none" : LaserReport.Output(laser));
            AddCell(laser?.Reading?.Amps, "0.#######");
            AddCell(laser?.Reading?.Celsius, "0.###");
        }

        _rows.Append('\n');
        _before = now;
    }

    // What could not be measured is left empty.
    private void AddCell(double? value, string format)
    {
        _rows.Append(',');
        if (value is { } known && double.IsFinite(known))
        {
            _rows.Append(known.ToString(format, CultureInfo.InvariantCulture));
        }
    }

    // A failure is reported once. Nothing is written after it, since it may have left half a row.
    private void Flush()
    {
        if (_rows.Length > 0 && !_isBroken)
        {
            _isBroken = true;
            OutputFile.Write(_file, Encoding.ASCII.GetBytes(_rows.ToString()), _path);
            _file.Flush(flushToDisk: _file.CanSeek);
            _isBroken = false;
        }

        _rows.Clear();
    }
}
