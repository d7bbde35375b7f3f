using System.Text.Json.Nodes;
using FsoLink.Runtime.LinkLayer.TransferFrames;

namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>Bytes from <paramref name="Start"/> up to, but not including, <paramref name="End"/>.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct ByteRange(long Start, long End)
{
    internal static IComparer<ByteRange> ByEnd { get; } = Comparer<ByteRange>.Create((a, b) => a.End.CompareTo(b.End));
}

/// <summary>How a sent file arrived.</summary>
/// <param name="Verified">Its length and SHA-256 are the sender's.</param>
/// <param name="Length">Null if its trailer never came.</param>
/// <param name="BytesReceived">Not counting the holes.</param>
/// <param name="Reached">The offset after the last byte received.</param>
/// <param name="MissingBytes">As far as the length is known.</param>
/// <param name="Missing">The first <see cref="MaxRanges"/> holes.</param>
[Experimental("FsoLinkInternal")]
public sealed record TransferResult(
    bool Verified,
    long? Length,
    long BytesReceived,
    long Reached,
    long MissingBytes,
    IReadOnlyList<ByteRange> Missing
)
{
    internal const int MaxRanges = 100_000;

    /// <summary>Where the bytes are, if they went to a file.</summary>
    public string? Path { get; init; }

    /// <summary>Null unless it came as CCSDS transfer frames.</summary>
    public TransferFrameFacts? Frames { get; init; }

    /// <summary>On a two-way link, how much of it an earlier run had delivered.</summary>
    public long? ResumedAt { get; init; }

    internal JsonObject ToJson() =>
        new()
        {
            ["verified"] = Verified,
            ["path"] = Path,
            ["bytes"] = Length,
            ["bytesReceived"] = BytesReceived,
            ["missingBytes"] = MissingBytes,
            ["missingRanges"] = JsonOutput.Array(Missing, range => new JsonObject
            {
                ["start"] = range.Start,
                ["end"] = range.End,
            }),
            ["missingFrom"] = Length is null ? Reached : null,
            ["transferFrames"] = Frames?.ToJson(this),
            ["resumedAt"] = ResumedAt,
        };
}
