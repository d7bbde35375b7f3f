namespace FsoLink.Captures;

/// <summary>What you know of a sample file that it does not say. Each is the flag of the same name.</summary>
public sealed record CaptureOptions
{
    /// <summary>In samples a second. It replaces the file's own.</summary>
    public double? SampleRate { get; init; }

    /// <summary>Of raw samples, as a SigMF datatype such as <c>ci16_le</c>.</summary>
    public string? Type { get; init; }

    /// <summary>Of raw samples.</summary>
    public int? Channels { get; init; }

    /// <summary>The channels or arrays to take, by name, or a workbook's sheet.</summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>Counted from 1. 0 says that there is none.</summary>
    public int? TimeColumn { get; init; }

    /// <summary>Whether numbers in text have a decimal comma. Null works it out.</summary>
    public bool? DecimalComma { get; init; }

    /// <summary>Of the values, such as <c>mV</c> or <c>dBm</c>, for a file that does not say.</summary>
    public string? Unit { get; init; }

    internal ReadHints ToHints()
    {
        if (
            SampleRate is not (null or (> 0 and < double.PositiveInfinity))
            || Channels is < 1 or > CaptureInfo.MaxChannels
            || TimeColumn < 0
        )
        {
            throw new ArgumentException("A rate is above zero, there are 1 to 64 channels, and columns count from 1.");
        }

        return new ReadHints
        {
            SampleRate = SampleRate,
            Type = Type is null ? null : ParseType(Type),
            Channels = Channels,
            Names = [.. Variables],
            TimeColumn = TimeColumn,
            DecimalComma = DecimalComma,
            Unit = Unit,
        };
    }

    private static SampleType ParseType(string name) =>
        SampleType.Parse(name)
        ?? throw new ArgumentException($"A type cannot be '{name}'. Allowed: {SampleType.Allowed}.");
}
