using System.Text.Json.Nodes;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.LinkLayer.Transfer;

namespace FsoLink.Runtime.LinkLayer.TransferFrames;

/// <summary>That a file came as CCSDS transfer frames, which have no hash but a CRC on each codeword.</summary>
/// <param name="Bytes">Of each frame.</param>
/// <param name="MarkedBytes">The length that the markers suggest, if that is another.</param>
[Experimental("FsoLinkInternal")]
public sealed record TransferFrameFacts(int Bytes, int? MarkedBytes)
{
    private const int RangesShown = 20;

    /// <summary>What is wrong with a file that is not whole, as sentences.</summary>
    public string DescribeMissing(TransferResult file)
    {
        List<string> ranges = [.. file.Missing.Take(RangesShown).Select(Describe)];
        if (file.Missing.Count > RangesShown)
        {
            ranges.Add($"and more, {file.MissingBytes / Bytes} in all (--json lists them)");
        }

        if (file.Length is null)
        {
            ranges.Add($"any from {file.Reached / Bytes} on (the end never arrived)");
        }

        string advice = MarkedBytes is { } marked
            ? $" The markers are {marked} bytes apart: try --set {HpeKeys.FrameBytes.Key}={marked}."
            : "";
        return ranges.Count == 0
            ? "It could not be written."
            : $"Missing transfer frames, counted from 0: {string.Join(", ", ranges)}.{advice}";
    }

    internal JsonObject ToJson(TransferResult file) =>
        new()
        {
            ["bytes"] = Bytes,
            ["received"] = file.BytesReceived / Bytes,
            ["missing"] = JsonOutput.Array(file.Missing.SelectMany(Numbers).Take(TransferResult.MaxRanges), number =>
                number
            ),
        };

    private IEnumerable<long> Numbers(ByteRange range)
    {
        for (long start = range.Start; start < range.End; start += Bytes)
        {
            yield return start / Bytes;
        }
    }

    private string Describe(ByteRange range) =>
        range.End - range.Start == Bytes ? $"{range.Start / Bytes}" : $"{range.Start / Bytes}-{range.End / Bytes - 1}";
}
