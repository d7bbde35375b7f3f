namespace FsoLink.Runtime.Reporting;

/// <summary>The receiver's running totals. The difference of two describes the time between them.</summary>
internal readonly record struct Evidence
{
    public long Samples { get; init; }

    /// <summary>Samples at the ADC's full scale.</summary>
    public long Clipped { get; init; }

    /// <summary>Samples from which interference was cancelled.</summary>
    public long Cancelled { get; init; }

    public long Impulses { get; init; }

    public long Windows { get; init; }

    public long WindowsWithSignal { get; init; }

    public long HeaderFailures { get; init; }

    public long ForeignHeaders { get; init; }

    public long Found { get; init; }

    public long Failed { get; init; }

    public long Lost { get; init; }

    /// <summary>Of those that were lost.</summary>
    public long LostToHost { get; init; }

    public long Received { get; init; }

    public static Evidence operator -(Evidence now, Evidence before) =>
        new()
        {
            Samples = now.Samples - before.Samples,
            Clipped = now.Clipped - before.Clipped,
            Cancelled = now.Cancelled - before.Cancelled,
            Impulses = now.Impulses - before.Impulses,
            Windows = now.Windows - before.Windows,
            WindowsWithSignal = now.WindowsWithSignal - before.WindowsWithSignal,
            HeaderFailures = now.HeaderFailures - before.HeaderFailures,
            ForeignHeaders = now.ForeignHeaders - before.ForeignHeaders,
            Found = now.Found - before.Found,
            Failed = now.Failed - before.Failed,
            Lost = now.Lost - before.Lost,
            LostToHost = now.LostToHost - before.LostToHost,
            Received = now.Received - before.Received,
        };
}
