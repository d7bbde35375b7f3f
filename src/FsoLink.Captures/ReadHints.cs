namespace FsoLink.Captures;

/// <summary>
/// What the user knows that a file does not say, or says doubtfully. Messages name the flag for each.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record ReadHints
{
    /// <summary>--rate.</summary>
    public double? SampleRate { get; init; }

    /// <summary>--type: raw samples of this type, or what a SigMF file should have said.</summary>
    public SampleType? Type { get; init; }

    /// <summary>--channels, of raw samples.</summary>
    public int? Channels { get; init; }

    /// <summary>--variable: channels or arrays by name, a sheet, or one recording of an archive.</summary>
    public string[] Names { get; init; } = [];

    /// <summary>--time-column, from 1. 0 is none.</summary>
    public int? TimeColumn { get; init; }

    /// <summary>--decimal.</summary>
    public bool? DecimalComma { get; init; }

    /// <summary>--unit, of the values.</summary>
    public string? Unit { get; init; }

    /// <summary>Leaves values in the file's own units, for a table whose decibels are not a signal.</summary>
    public bool KeepsUnits { get; init; }

    /// <summary>The values wanted are themselves times, so an array that is named so comes first.</summary>
    internal bool WantsTimes { get; init; }

    /// <summary>Is told the share done of any pass over the whole file. It may throw to stop the pass.</summary>
    public Action<double>? Progress { get; init; }
}
