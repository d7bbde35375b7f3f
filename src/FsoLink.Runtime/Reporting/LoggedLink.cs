using System.Text.Json.Nodes;

namespace FsoLink.Runtime.Reporting;

/// <summary>
/// What a CSV log says of a link: its totals, and its figures against time. Runs that share the log are laid end to
/// end. Its memory does not grow with the log.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LoggedLink
{
    private static readonly string[] PlottedColumns =
    [
        "levelDbfs",
        "snrDb",
        "fer",
        "ber",
        "preFecBer",
        "laser1Current",
        "laser2Current",
        "laser1Temperature",
        "laser2Temperature",
    ];

    private readonly Dictionary<string, Timeline> _figures = PlottedColumns.ToDictionary(
        name => name,
        _ => new Timeline(1)
    );
    private readonly Timeline _outageAndLinkSeconds = new(1);
    private LoggedTotals _earlierRuns;
    private LoggedTotals _thisRun;

    private LoggedLink() { }

    public LoggedTotals Totals => _earlierRuns + _thisRun;

    public long Runs { get; private set; }

    /// <summary>Runs with no last row: they were killed, or are still going.</summary>
    public long RunsUnfinished { get; private set; }

    public long RowsCutShort { get; private set; }

    public DateTime? FirstUtc { get; private set; }

    public DateTime? LastUtc { get; private set; }

    /// <summary>The share of each stretch of time in which the link was in no outage.</summary>
    public IEnumerable<(double Seconds, double Value)> Availability =>
        _outageAndLinkSeconds.Means.Select(bin => (bin.Position, Math.Clamp(1 - bin.First / bin.Second, 0, 1)));

    public static LoggedLink Read(string path, CancellationToken cancellation)
    {
        using var log = new CsvLogReader(path);
        var link = new LoggedLink();
        bool hasEnded = true;
        while (log.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            LoggedTotals row = LoggedTotals.Of(log);
            bool isLastOfRun = log.EndsRun;

            // Each row is from a later second than the one before, but a run's last may end with it.
            double second = Math.Floor(row.Seconds);
            double secondBefore = Math.Floor(link._thisRun.Seconds);
            if (hasEnded || second < secondBefore || (second == secondBefore && !isLastOfRun))
            {
                link.StartRun();
            }

            link.Add(log, row);
            link.RunsUnfinished -= isLastOfRun ? 1 : 0;
            hasEnded = isLastOfRun;
        }

        link.RowsCutShort = log.RowsCutShort;
        return link.Runs > 0 ? link : throw new InvalidDataException($"{path} has no rows yet.");
    }

    /// <summary>A column's means over equal stretches of time, a few hundred at most.</summary>
    public IEnumerable<(double Seconds, double Value)> Series(string column) =>
        _figures[column].Means.Select(bin => (bin.Position, bin.First));

    public JsonObject ToJson()
    {
        LoggedTotals totals = Totals;
        JsonObject json = JsonOutput.NewResult();
        json["firstUtc"] = FirstUtc;
        json["lastUtc"] = LastUtc;
        json["runs"] = Runs;
        json["runsUnfinished"] = RunsUnfinished;
        json["rowsCutShort"] = RowsCutShort;
        json["signalSeconds"] = totals.Seconds;
        json["framesReceived"] = totals.Received;
        json["frameErrors"] = totals.Failed;
        json["framesLost"] = totals.Lost;
        json["fer"] = totals.Fer;
        json["availability"] = totals.Availability;
        json["outages"] = totals.Outages;
        json["outageSeconds"] = totals.OutageSeconds;
        json["longestOutageSeconds"] = totals.LongestOutageSeconds;
        json["sampleGaps"] = totals.SampleGaps;
        return json;
    }

    private void StartRun()
    {
        _earlierRuns += _thisRun;
        _thisRun = default;
        Runs++;
        RunsUnfinished++;
    }

    private void Add(CsvLogReader log, LoggedTotals row)
    {
        long middleSecond = (long)(_earlierRuns.Seconds + (_thisRun.Seconds + row.Seconds) / 2);
        foreach ((string column, Timeline timeline) in _figures)
        {
            if (log.Figure(column) is { } value)
            {
                timeline.Add(middleSecond, value, 0);
            }
        }

        _outageAndLinkSeconds.Add(
            middleSecond,
            row.OutageSeconds - _thisRun.OutageSeconds,
            row.LinkSeconds - _thisRun.LinkSeconds
        );
        _thisRun = row;
        LastUtc = log.Utc;
        FirstUtc ??= LastUtc;
    }
}

/// <summary>The columns of a log that count from the start of a run.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct LoggedTotals(
    double Seconds,
    long Received,
    long Failed,
    long Lost,
    long SampleGaps,
    long Outages,
    double LongestOutageSeconds,
    double OutageSeconds,
    double LinkSeconds
)
{
    public double? Fer => Received + Failed + Lost is > 0 and var frames ? (double)(Failed + Lost) / frames : null;

    public double? Availability => LinkSeconds > 0 ? 1 - OutageSeconds / LinkSeconds : null;

    internal static LoggedTotals Of(CsvLogReader row) =>
        new(
            row.Total("seconds"),
            (long)row.Total("framesReceived"),
            (long)row.Total("frameErrors"),
            (long)row.Total("framesLost"),
            (long)row.Total("sampleGaps"),
            (long)row.Total("outages"),
            row.Total("longestOutageSeconds"),
            row.Total("outageSeconds"),
            row.Total("linkSeconds")
        );

    public static LoggedTotals operator +(LoggedTotals a, LoggedTotals b) =>
        new(
            a.Seconds + b.Seconds,
            a.Received + b.Received,
            a.Failed + b.Failed,
            a.Lost + b.Lost,
            a.SampleGaps + b.SampleGaps,
            a.Outages + b.Outages,
            Math.Max(a.LongestOutageSeconds, b.LongestOutageSeconds),
            a.OutageSeconds + b.OutageSeconds,
            a.LinkSeconds + b.LinkSeconds
        );
}
