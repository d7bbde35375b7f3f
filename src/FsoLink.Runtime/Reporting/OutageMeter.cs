namespace FsoLink.Runtime.Reporting;

/// <summary>A link's time and its outages, in samples. An outage that has not ended is in it.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct OutageTotals(long LinkSamples, long Count, long OutageSamples, long LongestSamples)
{
    /// <summary>The share of the link's time that was in no outage. Null before the first frame.</summary>
    public double? Availability => LinkSamples > 0 ? Math.Clamp(1 - (double)OutageSamples / LinkSamples, 0, 1) : null;
}

/// <summary>
/// Finds outages: runs of frames of which none was received. Time is the frames' own time on the air. One thread adds;
/// others may read for display, and may then be a frame behind.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class OutageMeter
{
    /// <summary>One or two bad frames are errors on a link that is up.</summary>
    internal const int FewestFrames = 3;

    // Everything up to the last frame received, but for the run that came before the first.
    private OutageTotals _closed;
    private Run? _opening;

    // Since the last frame received.
    private Run _missed;
    private Run _overdue;

    private long _longestSinceMark;

    /// <summary>The longest outage that has ended since <see cref="Mark"/>, or is going on.</summary>
    public long LongestSamplesSinceMark => Math.Max(_longestSinceMark, (_missed + _overdue).OutageSamples);

    /// <summary>Any thread may call it.</summary>
    public void Mark() => Volatile.Write(ref _longestSinceMark, 0);

    internal void AddReceived(int frameSamples)
    {
        if (_opening is null || _missed.Frames > 0)
        {
            EndRun();
        }

        _closed = _closed with { LinkSamples = _closed.LinkSamples + frameSamples };
    }

    internal void AddMissed(long frames, int frameSamples) => _missed += new Run(frames, frames * frameSamples);

    /// <summary>Replaces the last count of frames that are overdue.</summary>
    internal void SetOverdue(long frames, int frameSamples) => _overdue = new Run(frames, frames * frameSamples);

    /// <param name="framesBeforeFirst">Frames that are known to have been sent before the receiver found any.</param>
    /// <param name="frameSamples">The time of each of those.</param>
    public OutageTotals Totals(long framesBeforeFirst = 0, double frameSamples = 0)
    {
        var unheard = new Run(framesBeforeFirst, (long)(framesBeforeFirst * frameSamples));
        Run latest = _missed + _overdue;
        return _opening is { } opening
            ? With(With(_closed, unheard + opening), latest)
            : With(_closed, unheard + latest);
    }

    private static OutageTotals With(OutageTotals totals, Run run) =>
        new(
            totals.LinkSamples + run.Samples,
            totals.Count + (run.IsOutage ? 1 : 0),
            totals.OutageSamples + run.OutageSamples,
            Math.Max(totals.LongestSamples, run.OutageSamples)
        );

    private void EndRun()
    {
        Run ended = _missed;
        _missed = default;
        _longestSinceMark = Math.Max(_longestSinceMark, ended.OutageSamples);
        if (_opening is null)
        {
            _opening = ended;
        }
        else
        {
            _closed = With(_closed, ended);
        }
    }

    private readonly record struct Run(long Frames, long Samples)
    {
        public bool IsOutage => Frames >= FewestFrames;

        public long OutageSamples => IsOutage ? Samples : 0;

        public static Run operator +(Run a, Run b) => new(a.Frames + b.Frames, a.Samples + b.Samples);
    }
}
