using System.Text.Json;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures;

/// <summary>A stretch of a sample file with no break in it.</summary>
/// <param name="FirstSample">Its place in the file, per channel.</param>
/// <param name="DroppedBefore">Samples that were lost just before it.</param>
/// <param name="HeaderBytes">Bytes before it that are not samples.</param>
internal readonly record struct CaptureSegment(long FirstSample, long DroppedBefore, long HeaderBytes = 0);

/// <summary>What a recording by FsoLink says about the link that it holds.</summary>
/// <param name="Profile">Every setting.</param>
/// <param name="Code">
/// A polar code's information positions, or a user's parity-check matrix, so that replay needs no construction and no
/// other file.
/// </param>
/// <param name="FramesSent">Known only if the recording was closed properly and is still whole.</param>
internal sealed record LinkMetadata(JsonElement Profile, string? Code, long? FramesSent);

/// <summary>All that is known of a sample file without reading its samples.</summary>
internal sealed record CaptureInfo(string Format, string DataPath, SampleType Type, int Channels, double? SampleRate)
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

    /// <summary>Reads all the data. Null if the file has no checksum.</summary>
    public Func<bool>? VerifyChecksum { get; init; }

    /// <summary>Null for interleaved binary samples that lie as the segments say.</summary>
    public Func<ISampleSource>? Source { get; init; }

    public int ValuesPerSample => Channels * (Type.IsComplex ? 2 : 1);

    public int BytesPerSample => ValuesPerSample * Type.BytesPerValue;

    public ISampleSource Open() => Source?.Invoke() ?? new SegmentReader(this);
}
