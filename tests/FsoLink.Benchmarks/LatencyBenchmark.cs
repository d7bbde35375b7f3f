using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;
using MathNet.Numerics.Statistics;

namespace FsoLink.Benchmarks;

/// <summary>
/// From the instant that a frame's last sample is due to its payload, in a paced pipeline. The wait for the rest of its
/// block counts.
/// </summary>
internal static class LatencyBenchmark
{
    public static void Run()
    {
        foreach (string name in FullRateBenchmark.Profiles)
        {
            // Every frame must arrive, since its place in the list says when it was due.
            LinkProfile profile = LinkProfile
                .Load(name)
                .With("frontEnd.clockOffsetPpm=0", "channel.snrDb=45", "channel.fading=none");
            int frames = FullRateBenchmark.FramesIn(profile, seconds: 5);
            var signal = new StoredSignal(profile, frames, isPaced: true);
            InlineLink.WarmUp(signal.Parts);
            using var player = new Player(signal.Blocks, passes: 1) { SampleRate = signal.Parts.SampleRate };
            var arrivals = new Arrivals(player, frames);
            signal.Play(player, alsoTransmits: true, sink: arrivals);
            LinkParts link = signal.Parts;
            double[] milliseconds =
                arrivals.Seconds.Count == frames
                    ?
                    [
                        .. arrivals.Seconds.Select(
                            (seconds, frame) =>
                                1e3
                                * (
                                    seconds
                                    - (FrameFormat.LeadInFrames + frame + link.Format.SpanFrames)
                                        * link.Format.FrameSeconds
                                )
                        ),
                    ]
                    : throw new InvalidOperationException(
                        $"Only {arrivals.Seconds.Count} of {frames} frames were received."
                    );
            Console.WriteLine(
                $"  {name, -16} median {milliseconds.Median():0.00} ms, 99.9th percentile "
                    + $"{milliseconds.Quantile(0.999):0.00} ms, over {frames:n0} frames in blocks of "
                    + $"{signal.Blocks[1].Length / link.SampleRate * 1e3:0.0} ms"
            );
        }
    }

    private sealed class Arrivals(Player player, int frames) : IPayloadSink
    {
        public List<double> Seconds { get; } = new(frames);

        public void OnPayload(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload) =>
            Seconds.Add(player.Clock.Elapsed.TotalSeconds);

        public void Flush() { }
    }
}
