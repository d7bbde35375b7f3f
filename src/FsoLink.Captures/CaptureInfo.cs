using System.Text.Json;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures;

/// <summary>A stretch of a sample file with no break in it.</summary>
/// <param name="FirstSample">Its place in the file, per channel.</param>
/// <param name="DroppedBefore">Samples that were lost just before it.</param>
/// <param name="HeaderBytes">Bytes before it that are not samples.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct CaptureSegment(long FirstSample, long DroppedBefore, long HeaderBytes = 0);

/// <summary>What a recording by FsoLink says about the link that it holds.</summary>
/// <param name="Profile">Every setting.</param>
/// <param name="Code">
/// A polar code's information positions, or a user's parity-check matrix, so that replay needs no construction and no
/// other file.
/// </param>
/// <param name="FramesSent">Known only if the recording was closed properly and is still whole.</param>
[Experimental("FsoLinkInternal")]
public sealed record LinkMetadata(JsonElement Profile, string? Code, long? FramesSent);

/// <summary>All that is known of a sample file without reading its samples.</summary>
[Experimental("FsoLinkInternal")]
public sealed record CaptureInfo(string Format, string DataPath, SampleType Type, int Channels, double? SampleRate)
{
    public const int MaxChannels = 64;

    /// <summary>Per channel.</summary>
    public long Samples { get; init; }

    public IReadOnlyList<CaptureSegment> Segments { get; init; } = [new(0, 0)];

    /// <summary>The samples at which a transmitter's underflow was reported.</summary>
    public IReadOnlyList<long> Underflows { get; init; } = [];

    /// <summary>Of the subcarrier.</summary>
    public double? FrequencyHertz { get; init; }

    public LinkMetadata? Link { get; init; }

    /// <summary>
    /// The file ends inside a sample, or its recorder never closed it, or it is shorter than its recorder left it.
    /// </summary>
    public bool IsCutShort { get; init; }

    /// <summary>What was assumed or found odd in reading it, for the user.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>What the file calls its channels. Empty if it names none.</summary>
    public IReadOnlyList<string?> Names { get; init; } = [];

    /// <summary>Of each channel's values as they are read, such as V or W. Empty if the file gives none.</summary>
    public IReadOnlyList<string?> Units { get; init; } = [];

    /// <summary>The flags that were given, and mean nothing for a file of this kind.</summary>
    public IReadOnlyList<string> UnusedFlags { get; init; } = [];

    /// <summary>Reads all the data. Null if the file has no checksum.</summary>
    public Func<bool>? VerifyChecksum { get; init; }

    /// <summary>Null for interleaved binary samples that lie as the segments say.</summary>
    public Func<ISampleSource>? Source { get; init; }

    /// <summary>Whether the reader has already chosen by <see cref="ReadHints.Names"/>.</summary>
    internal bool IsChosenByName { get; init; }

    /// <summary>A real channel in double precision, which times need. Null if floats are all that there is.</summary>
    internal Func<int, IEnumerable<double>>? ExactValues { get; init; }

    /// <summary>For each column of a table whose title gives a unit of time, the seconds in one of it.</summary>
    internal IReadOnlyList<double?> UnitSeconds { get; init; } = [];

    public int ValuesPerSample => Channels * (Type.IsComplex ? 2 : 1);

    public int BytesPerSample => ValuesPerSample * Type.BytesPerValue;

    public ISampleSource Open() => Source?.Invoke() ?? new SegmentReader(this);

    public string? NameOf(int channel) => Names.ElementAtOrDefault(channel);

    public string? UnitOf(int channel) => Units.ElementAtOrDefault(channel);

    /// <summary>Takes each two real channels as I and Q.</summary>
    public CaptureInfo AsIqPairs()
    {
        int[] firsts = [.. Enumerable.Range(0, Channels / 2).Select(pair => 2 * pair)];
        return this with
        {
            Channels = firsts.Length,
            Type = Type with { IsComplex = true },
            Names = [.. firsts.Select(i => NameOf(i) is { } name ? $"{name} + j {NameOf(i + 1)}" : null)],
            Units = [.. firsts.Select(UnitOf)],
            ExactValues = null,
        };
    }

    /// <summary>Adds a note, unless it is null.</summary>
    internal CaptureInfo WithNote(string? note) => note is null ? this : this with { Notes = [.. Notes, note] };
}
