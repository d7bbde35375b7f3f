using FsoLink.Hardware.Lasers;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Cli.Views;

/// <summary>The plain summary at the end of a run or a replay.</summary>
internal static class LinkSummary
{
    private const int RangesShown = 20;
    private const double NoticeableClipping = 1e-3;

    public static string DescribeLink(LinkParts link) =>
        $"{link.Profile.Name}: {link.Format.Description}{DescribeInterleaver(link)}, "
        + $"{Text.SampleRate(link.SampleRate)}";

    public static string DescribeInterleaver(LinkParts link) =>
        string.Concat(link.Format.Spreads.Select(spread => $", {spread}"));

    public static string DescribeFrontEnd(LinkProfile profile)
    {
        string band = FrontEndKeys.IsOnSubcarrier(profile)
            ? $"on a {profile.Format(FrontEndKeys.Frequency)} subcarrier"
            : "at baseband";
        return $"{FrontEndPart.Of(profile).Describe(profile)}, {band}";
    }

    public static void Write(TextWriter output, LinkReport report)
    {
        LinkParts link = report.Parts;
        Text.Row(output, "Link", DescribeLink(link));
        if (report.Seed is { } seed)
        {
            Text.Row(
                output,
                "Channel",
                $"simulated, {PhotonChannel.DescribeDetector(link.Profile)}, "
                    + $"{link.Channel.Description} (--seed {seed})"
            );
        }

        if (report.IsLive && (!FrontEndPart.Of(link.Profile).IsSimulated || FrontEndKeys.IsOnSubcarrier(link.Profile)))
        {
            Text.Row(output, "Front end", DescribeFrontEnd(link.Profile));
        }

        foreach (LaserState laser in report.Lasers)
        {
            Text.Row(output, "Laser", $"{laser.Identity ?? laser.Name}: {LaserReport.Describe(laser)}");
        }

        if (report.OnlyTransmits)
        {
            Text.Row(output, "Frames", $"{report.FramesSent:n0} sent, with {report.Underflows:n0} underflows");
            return;
        }

        string sent = report.FramesSent is { } count ? $"{count:n0} sent, " : "";
        string repeated = report.FramesRepeated > 0 ? $"; {report.FramesRepeated:n0} repeats were left out" : "";

        Text.Row(
            output,
            "Frames",
            $"{sent}{report.FramesReceived:n0} received, {report.FrameErrors:n0} failed the CRC, "
                + $"{report.FramesLost:n0} lost{repeated}"
        );
        Text.Row(output, "Availability", DescribeAvailability(report));
        if (report.TwoWay is { } twoWay)
        {
            TwoWayView.Write(output, twoWay);
        }
        else
        {
            WritePayload(output, report);
        }

        Text.Row(output, "Signal", DescribeSignal(report));
        if (report.Subcarriers?.SnrDb() is { } snrDb)
        {
            string drive = report.Drive is { } sending
                ? $"; PAPR {Text.Decibels(sending.PaprDb)}, {sending.ClippedFraction * 100:0.###}% of the drive clipped"
                : "";
            Text.Row(
                output,
                "Subcarriers",
                $"SNR {snrDb.Min():0.0} to {Text.Decibels(snrDb.Max())}, EVM {report.Subcarriers.Evm * 100:0.0}%{drive}"
            );
        }

        if (report.PathGains is { } gains)
        {
            string bounded =
                report.SearchesBounded > 0
                    ? $". {report.SearchesBounded:n0} searches reached {SpaceTimeKeys.SearchLimit.Key}"
                    : "";
            Text.Row(
                output,
                "Path gains",
                string.Join("; ", gains.Select(aperture => string.Join(' ', aperture.Select(gain => $"{gain:0.00}"))))
                    + bounded
            );
        }

        if (!report.Interference.IsEmpty)
        {
            Text.Row(output, "Interference", report.Interference.Description);
        }

        Text.Row(output, "Host", DescribeHost(report));
        if (report.Diagnosis is { IsTotal: false } diagnosis)
        {
            Text.Row(output, "Diagnosis", diagnosis.Advice);
        }

        foreach (TransferResult transfer in report.Files)
        {
            string place = transfer.Path is null ? "" : $" in {transfer.Path}";
            string resumed = transfer.ResumedAt > 0 ? $", resumed at byte {transfer.ResumedAt:n0}" : "";
            Text.Row(
                output,
                "File",
                transfer.Verified
                    ? $"{transfer.Length:n0} bytes{place}, {DescribeCheck(transfer)}{resumed}"
                    : $"incomplete: {transfer.BytesReceived:n0} bytes{place}"
            );
        }

        if (report.Interrupted || report.RecordingCutShort)
        {
            Text.Row(
                output,
                "Note",
                report.Interrupted
                    ? "stopped before the end"
                    : "the recording was cut short; it was replayed up to the cut"
            );
        }
    }

    public static string DescribeAvailability(LinkReport report) =>
        DescribeAvailability(report.Availability, report.Outages, report.LongestOutageSeconds);

    public static string DescribeAvailability(double? availability, long outages, double longestSeconds)
    {
        if (availability is not { } share)
        {
            return "-";
        }

        // Rounded down, so that a link with an outage never reads 100%.
        string percent = $"{Math.Floor(share * 1e5 + 1e-6) / 1e3:0.###}%";
        return outages switch
        {
            0 => $"{percent}, with no outage",
            1 => $"{percent}, with 1 outage of {Text.Duration(longestSeconds)}",
            _ => $"{percent}, with {outages:n0} outages, the longest {Text.Duration(longestSeconds)}",
        };
    }

    public static void WriteTable(
        TextWriter output,
        IEnumerable<(string Name, LinkReport? Report, string? Problem)> rows
    ) =>
        Text.Table(
            output,
            rows.Select(row =>
                    (string[])
                        [
                            Text.Printable(row.Name),
                            .. row.Report is { } report
                                ?
                                [
                                    $"{report.FramesReceived:n0}",
                                    $"{report.FrameErrors:n0}",
                                    $"{report.FramesLost:n0}",
                                    Text.Rate(report.Fer),
                                    Text.Rate(report.Ber),
                                    Text.Rate(report.PreFecBer),
                                    Text.Decibels(report.SnrDb),
                                ]
                                : Enumerable.Repeat("-", 7),
                            Text.Printable(row.Problem ?? ""),
                        ]
                )
                .Prepend(["capture", "received", "failed", "lost", "FER", "BER", "before FEC", "SNR", ""]),
            alignRight: false
        );

    public static string DescribeIncomplete(TransferResult transfer)
    {
        List<string> ranges = [.. transfer.Missing.Take(RangesShown).Select(range => $"{range.Start}-{range.End - 1}")];
        if (transfer.Missing.Count > RangesShown)
        {
            ranges.Add($"and more, {transfer.MissingBytes} in all (--json lists them)");
        }

        if (transfer.Length is null)
        {
            ranges.Add($"{transfer.Reached}-end (its length never arrived)");
        }

        string file = transfer.Path is null ? "The file" : $"The file {transfer.Path}";
        if (transfer.Frames is { } frames)
        {
            return $"{file} is incomplete. {frames.DescribeMissing(transfer)}";
        }

        return ranges.Count == 0
            ? $"{file} is incomplete: it could not be written, or its hash is not the sender's."
            : $"{file} is incomplete. Missing bytes: {string.Join(", ", ranges)}.";
    }

    private static void WritePayload(TextWriter output, LinkReport report)
    {
        LinkParts link = report.Parts;
        bool isDelayed = link.Air.Timing.LatencySamples > link.Air.Timing.LongestFrameSamples;
        string latency = isDelayed ? $", with a latency of {Text.Seconds(report.LatencySeconds)}" : "";
        Text.Row(
            output,
            "Error rates",
            $"frame {FrameRate(report)}, bit {Text.Rate(report.Ber)} after decoding and "
                + $"{Text.Rate(report.PreFecBer)} before"
        );
        Text.Row(
            output,
            "Payload",
            $"{report.PayloadBits:n0} bits at " + $"{Text.BitRate(report.GoodputBitsPerSecond ?? 0)}{latency}"
        );
    }

    // No error in n frames is a bound, not a rate of zero.
    private static string FrameRate(LinkReport report) =>
        report.Fer == 0 ? $"0 in {report.FramesReceived:n0}" : Text.Rate(report.Fer);

    private static string DescribeLevel(LinkReport report) =>
        report.Photons.Frames > 0 ? Text.Photons(report.Photons) : $"SNR {Text.Decibels(report.SnrDb)}";

    private static string DescribeCheck(TransferResult transfer) =>
        transfer.Frames is { } frames
            ? $"as {Text.Count((transfer.Length ?? 0) / frames.Bytes, "transfer frame")}, verified by CRC"
            : "verified by SHA-256";

    private static string DescribeSignal(LinkReport report) =>
        (
            report.SnrDb is null
                ? "no frame found"
                : $"estimated {DescribeLevel(report)}, clock offset {report.ClockOffsetPpm:+0.0;-0.0;0} ppm"
        )
        + (report.CarrierOffsetHertz is { } offset ? $", carrier offset {offset:+0;-0;0} Hz" : "")
        + (
            report.ClippedFraction > NoticeableClipping
                ? $", {report.ClippedFraction * 100:0.#}% of samples clipped"
                : ""
        )
        + (report.InvalidSamples > 0 ? $", {report.InvalidSamples:n0} samples not finite" : "");

    private static string DescribeHost(LinkReport report) =>
        $"{report.Samples:n0} samples, {Text.Seconds(report.SignalSeconds)} at {report.RealTimeFactor:0.00} "
        + "times real time, "
        + (
            report.SampleGaps == 0
                ? "none dropped"
                : $"{report.SamplesDropped:n0} dropped in {report.SampleGaps:n0} gaps. "
                    + $"They account for {report.FramesLostToHost:n0} of the lost frames; "
                    + $"the channel's own frame error rate is {Text.Rate(report.ChannelFer)}"
        )
        + (
            report.Underflows > 0
                ? $". The transmitter ran dry {report.Underflows:n0} times, and the frames that this cut "
                    + "count against the channel"
                : ""
        );
}
