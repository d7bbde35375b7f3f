using System.Text.Json;
using FsoLink.Benchmarks.Peers;
using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>
/// A whole <c>fsolink replay</c> from the page cache, in CPU time. Its start-up is taken off as the time of a shorter
/// replay, which is still long enough to compile all that it runs.
/// </summary>
internal static class ReplayBenchmark
{
    private const double LongSamples = 6e8;
    private const double ShortSamples = 1.5e8;
    private const int Rounds = 5;

    public static void Run()
    {
        using Liquid ofdm = Liquid.Ofdm();
        using Liquid ook = Liquid.Ook(payloadBytes: 1024, frames: 40);
        Compare("OFDM on like work", "ofdm-biased", OfdmBenchmark.LikeSettings, ofdm);
        Compare("ofdm-clipped", "ofdm-clipped", [], ofdm);
        Compare("ook-polar", "ook-polar", [], ook);
    }

    private static void Compare(string work, string profile, string[] settings, Liquid peer)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fsolink-replay-");
        try
        {
            var link = new LinkParts(LinkProfile.Load(profile).With(settings));
            string recording = Path.Combine(folder.FullName, "long.sigmf-meta");
            string frames = $"{(long)(LongSamples / link.Air.Timing.TypicalFrameSamples)}";
            Outside.Run(
                Outside.Tool,
                [
                    "run",
                    profile,
                    .. settings.SelectMany(setting => new[] { "--set", setting }),
                    "--unpaced",
                    "--seed",
                    "1",
                    "--frames",
                    frames,
                    "--record",
                    recording,
                ]
            );

            // The kernel would otherwise write it to the disk while the replays are timed.
            using (FileStream data = File.OpenWrite(Path.ChangeExtension(recording, "sigmf-data")))
            {
                data.Flush(flushToDisk: true);
            }

            var ours = new List<double>();
            var theirs = new List<double>();
            for (int round = 0; round < Rounds; round++)
            {
                (double shortBits, double shortSeconds) = Replay(recording, link, ShortSamples);
                (double longBits, double longSeconds) = Replay(recording, link, LongSamples);
                ours.Add((longBits - shortBits) / (longSeconds - shortSeconds));
                theirs.Add(Meter.Rounds([peer.Receive], 1, () => Environment.CpuUsage.TotalTime)[0][0]);
            }

            Meter.Print(
                $"{work}, beside liquid-dsp's {Meter.Median(theirs) / 1e6:0.0} Mb/s",
                Meter.Median(ours),
                Meter.Median(theirs)
            );
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static (double PayloadBits, double CpuSeconds) Replay(string recording, LinkParts link, double samples)
    {
        string end = FormattableString.Invariant($"{samples / link.SampleRate}s");
        TimeSpan start = Outside.CpuTime;
        using JsonDocument report = JsonDocument.Parse(
            Outside.Run(Outside.Tool, ["replay", recording, "--to", end, "--json"])
        );
        double seconds = (Outside.CpuTime - start).TotalSeconds;
        long frames = report.RootElement.GetProperty("framesReceived").GetInt64();
        Meter.Check(
            frames > 0.99 * samples / link.Air.Timing.TypicalFrameSamples,
            $"Only {frames} frames were received."
        );
        return (report.RootElement.GetProperty("payloadBits").GetInt64(), seconds);
    }
}
