using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Cli.Views;
using FsoLink.Runtime;

namespace FsoLink.Cli.Commands;

internal sealed class InspectCommand : FsoCommand
{
    private const int DefaultHead = 8;
    private const int MaxHead = 1 << 20;
    private const int MostGapsListed = 100_000;

    private readonly CaptureFlags _file;
    private readonly Option<string?> _head;

    public InspectCommand(Host host)
        : base("inspect", "Show what is in a sample file.", host)
    {
        _file = new CaptureFlags(this);
        _head = Flag("--head", "N", $"How many samples to show. Default: {DefaultHead}.");
    }

    public static JsonObject Describe(CaptureInfo capture)
    {
        JsonObject json = JsonOutput.NewResult();
        json["format"] = capture.Format;
        json["datatype"] = capture.Type.ToString();
        json["sampleRate"] = capture.SampleRate;
        json["channels"] = capture.Channels;
        json["complex"] = capture.Type.IsComplex;
        json["samples"] = capture.Samples;
        return json;
    }

    protected override int Execute()
    {
        CaptureInfo capture = _file.Describe();
        float[][][] head = ReadHead(capture, (int)Math.Min(capture.Samples, Count(_head, 0, MaxHead) ?? DefaultHead));
        CaptureSegment[] gaps = [.. capture.Segments.Where(segment => segment.DroppedBefore > 0)];
        bool? checksum = _file.VerifyChecksum(capture);
        Print(() => ToJson(capture, gaps, head, checksum), output => Write(output, capture, gaps, head, checksum));
        return ExitStatus.Done;
    }

    // By channel, then sample, then real and imaginary part.
    private static float[][][] ReadHead(CaptureInfo capture, int samples)
    {
        var values = new float[samples * capture.ValuesPerSample];
        using ISampleSource source = capture.Open();
        source.Fill(values, capture.ValuesPerSample);
        float[][] parts = [.. values.Chunk(capture.Type.IsComplex ? 2 : 1)];
        return
        [
            .. Enumerable
                .Range(0, capture.Channels)
                .Select(channel => parts.Where((_, index) => index % capture.Channels == channel).ToArray()),
        ];
    }

    private static JsonObject ToJson(CaptureInfo capture, CaptureSegment[] gaps, float[][][] head, bool? checksum)
    {
        JsonObject json = Describe(capture);
        json["channelNames"] = JsonOutput.Array(Enumerable.Range(0, capture.Channels), channel =>
            capture.NameOf(channel)
        );
        json["units"] = JsonOutput.Array(Enumerable.Range(0, capture.Channels), channel => capture.UnitOf(channel));
        json["sampleGaps"] = gaps.Length;
        json["gaps"] = JsonOutput.Array(gaps.Take(MostGapsListed), gap => new JsonObject
        {
            ["sample"] = gap.FirstSample,
            ["dropped"] = gap.DroppedBefore,
        });
        json["cutShort"] = capture.IsCutShort;
        json["checksumMatches"] = checksum;
        json["notes"] = JsonOutput.Array(capture.Notes, note => note);
        json["framesSent"] = capture.Link?.FramesSent;
        json["head"] = JsonOutput.Array(head, channel =>
            JsonOutput.Array(channel, sample =>
                sample.Length == 1
                    ? JsonOutput.Number(sample[0])
                    : JsonOutput.Array(sample, part => JsonOutput.Number(part))
            )
        );
        json["profile"] = capture.Link is { } link ? JsonObject.Create(link.Profile) : null;
        return json;
    }

    private static void Write(
        TextWriter output,
        CaptureInfo capture,
        CaptureSegment[] gaps,
        float[][][] head,
        bool? checksum
    )
    {
        string duration = capture.SampleRate is { } known ? $", {Text.Seconds(capture.Samples / known)}" : "";
        string cut = capture.IsCutShort ? ", cut short" : "";
        string verdict = checksum switch
        {
            true => ", checksum matches",
            false => ", checksum DOES NOT MATCH",
            null => "",
        };
        Text.Row(output, "Format", $"{capture.Format}, {capture.Type}{cut}{verdict}");
        Text.Row(
            output,
            "Sample rate",
            capture.SampleRate is { } rate ? Text.SampleRate(rate) : "not in the file; give it with --rate"
        );
        Text.Row(output, "Channels", $"{capture.Channels} {(capture.Type.IsComplex ? "complex" : "real")}");
        Text.Row(output, "Samples", $"{capture.Samples:n0} per channel{duration}");
        Text.Row(
            output,
            "Gaps",
            gaps.Length == 0
                ? "none"
                : $"{gaps.Length:n0}, in which {gaps.Sum(gap => (double)gap.DroppedBefore):n0} samples were dropped"
        );
        if (capture.Link is { } link)
        {
            string name = link.Profile.TryGetProperty("profile", out var stored) ? stored.ToString() : "unnamed";
            Text.Row(
                output,
                "Profile",
                $"{name}{(link.FramesSent is { } sent ? $", {sent:n0} frames sent" : "")} (--json shows its settings)"
            );
        }

        foreach (string note in capture.Notes)
        {
            Text.Row(output, "Note", note);
        }

        for (int channel = 0; channel < head.Length && head[channel].Length > 0; channel++)
        {
            string label =
                $"{capture.NameOf(channel)}{(capture.UnitOf(channel) is { } unit ? $" ({unit})" : "")}".Trim();
            Text.Row(
                output,
                $"Channel {channel}",
                (label.Length > 0 ? $"{label}: " : "")
                    + string.Join(
                        "  ",
                        head[channel]
                            .Select(sample =>
                                sample.Length == 1
                                    ? $"{sample[0]:g5}"
                                    : $"{sample[0]:g5}{(sample[1] < 0 ? '-' : '+')}{Math.Abs(sample[1]):g5}j"
                            )
                    )
            );
        }
    }
}
