using FsoLink.Runtime.Reporting;

namespace FsoLink.Cli.Views;

/// <summary>The words for what a two-way link carried.</summary>
internal static class TwoWayView
{
    private const int ModesShown = 4;
    private const double LeastShareShown = 0.005;

    public static void Write(TextWriter output, TwoWayReport link)
    {
        foreach (DirectionReport direction in link.Directions)
        {
            Text.Row(output, $"From {direction.Name}", Describe(direction));
            if (direction.Bytes == 0)
            {
                continue;
            }

            IEnumerable<string> modes = direction
                .ModeShares.Take(ModesShown)
                .Where(mode => mode.Share >= LeastShareShown)
                .Select(mode => $"{mode.Name} {100 * mode.Share:0}%");
            Text.Row(output, "  modes", string.Join(", ", modes));
            if (direction.LatencySeconds is [{ } median, _, { } nearlyAll, { } most])
            {
                Text.Row(
                    output,
                    "  latency",
                    $"median {Text.Seconds(median)}, 99% within {Text.Seconds(nearlyAll)}, "
                        + $"at most {Text.Seconds(most)}, until acknowledged"
                );
            }
        }

        if (link.Reconnections > 0)
        {
            Text.Row(output, "Restarts", $"{link.Reconnections:n0} of the far end");
        }
    }

    public static string DescribeBriefly(DirectionReport direction) =>
        $"{Text.BitRate(direction.GoodputBitsPerSecond)} in {direction.Mode?.Name ?? "no mode yet"}, "
        + $"{direction.Retransmissions:n0} segments sent again";

    private static string Describe(DirectionReport direction) =>
        $"{direction.Bytes:n0} bytes at {Text.BitRate(direction.GoodputBitsPerSecond)}; "
        + $"{direction.Retransmissions:n0} of {direction.Segments:n0} segments were sent again"
        + (direction.Combined > 0 ? $", and combining decoded {direction.Combined:n0}" : "")
        + (direction.PacketsDropped > 0 ? $"; {direction.PacketsDropped:n0} packets dropped" : "");
}
