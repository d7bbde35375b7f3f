using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Runtime.Reporting;

/// <summary>Says why a two-way link that has ended did not do its work.</summary>
internal static class TwoWayFailure
{
    /// <param name="ends">Those that ran here.</param>
    /// <param name="reflections">Frames that were heard from this end's own side.</param>
    /// <param name="timeout">link.timeout, as a user would type it.</param>
    public static string? Of(LinkEnd[] ends, long reflections, string timeout) =>
        ends.Select(end => end.Traffic.Failure).FirstOrDefault(failure => failure is not null)
        ?? ends.Select(end =>
                OfConnection(end, reflections)
                ?? OfTraffic(end, ends.Any(any => any.Lifetime.HasTimedOut) ? timeout : null)
            )
            .FirstOrDefault(failure => failure is not null);

    private static string? OfConnection(LinkEnd end, long reflections) =>
        end switch
        {
            { Connections: > 0 } => null,
            { HasHeardPeer: true } =>
                "The far end is heard, but does not hear this one. Check this end's laser and its alignment.",
            _ when reflections > 0 => $"Only frames from end {end.Side.ToString().ToLowerInvariant()} were heard. "
                + "They are this end's own reflection, or both ends were given the same --end.",
            _ => "The far end was never heard.",
        };

    private static string? OfTraffic(LinkEnd end, string? timeout)
    {
        if (end.Unwanted != MessageKind.None)
        {
            return $"The two ends carry different traffic. The far end was started with {FlagFor(end.Unwanted)}.";
        }

        if (end.Traffic.Ending == TrafficEnding.WhenDone && !end.Traffic.IsDone)
        {
            string cause = timeout is not null
                ? $"There was no progress for {LinkKeys.Timeout.Key}, {timeout}."
                : "The link ended before the file did.";
            return $"{cause} Run it again to resume.";
        }

        return end.Traffic.Ending == TrafficEnding.WithPeer && end.Received is { Bytes: 0, Retransmissions: > 0 }
            ? $"The ends hear each other, but nothing was delivered. The SNR is too low for {end.Received.Mode!.Name}."
            : null;
    }

    private static string FlagFor(MessageKind kind) =>
        kind switch
        {
            MessageKind.Test => "no --send, --receive, --tun or --udp",
            MessageKind.IpPacket => "--tun",
            MessageKind.Datagram => "--udp",
            MessageKind.FileHeld or MessageKind.FileVerdict => "--receive",
            > MessageKind.FileVerdict => "a later release of FsoLink",
            _ => "--send",
        };
}
