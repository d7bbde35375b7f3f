namespace FsoLink.Captures;

/// <summary>
/// What the user knows that a file does not say, or says doubtfully. Messages name the flag for each.
/// </summary>
internal sealed record ReadHints
{
    /// <summary>--rate.</summary>
    public double? SampleRate { get; init; }

    /// <summary>--type: raw samples of this type, or what a SigMF file should have said.</summary>
    public SampleType? Type { get; init; }

    /// <summary>--channels, of raw samples.</summary>
    public int? Channels { get; init; }

    /// <summary>--variable: arrays of a MAT file, or one recording of an archive.</summary>
    public string[] Names { get; init; } = [];

    /// <summary>--time-column, from 1. 0 is none.</summary>
    public int? TimeColumn { get; init; }

    /// <summary>--decimal.</summary>
    public bool? DecimalComma { get; init; }
}
