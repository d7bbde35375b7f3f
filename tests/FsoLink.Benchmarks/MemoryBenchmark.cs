using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>What a whole link allocates and holds: transmitter, bench and receiver, on all their threads.</summary>
internal static class MemoryBenchmark
{
    // The first is measured at length. The others have no subcarrier, or no samples.
    private static readonly string[] Apart = ["ook-polar", "ccsds-hpe", "bpsk-awgn"];

    // The air is slowed with the samples, or it would change between pilots.
    private static readonly string[] SlowOnASubcarrier =
    [
        "frontEnd.sampleRate=2MS/s",
        "frontEnd.frequency=100MHz",
        "channel.coherenceTime=2ms",
    ];

    public static void Run()
    {
        LinkProfile profile = LinkProfile.Load().With("interleaver.span=50ms");
        Measure("paced, 5 s", profile, new RunOptions { Duration = TimeSpan.FromSeconds(5), Seed = 1 });
        Measure(
            "unpaced, 100,000 frames",
            profile,
            new RunOptions
            {
                Frames = 100_000,
                Unpaced = true,
                Seed = 1,
            }
        );
        Measure(
            "unpaced, 1,000,000 frames",
            profile,
            new RunOptions
            {
                Frames = 1_000_000,
                Unpaced = true,
                Seed = 1,
            }
        );
        foreach (string name in Runtime.Settings.BuiltInProfiles.All.Select(known => known.Name).Except(Apart))
        {
            Measure(
                $"{name}, paced, 2 s",
                LinkProfile.Load(name).With(SlowOnASubcarrier),
                new RunOptions { Duration = TimeSpan.FromSeconds(2), Seed = 1 }
            );
        }
    }

    private static void Measure(string name, LinkProfile profile, RunOptions options)
    {
        // Steady state runs from the eighth look, when every stage is going, to the last but one, before any ends.
        var looks = new List<(long Bytes, long Frames)>(capacity: 100_000);
        GC.Collect();
        LinkReport report = Link.Run(
            profile,
            options with
            {
                Watch = pipeline => looks.Add((GC.GetTotalAllocatedBytes(precise: true), pipeline.Tally.Received)),
            }
        );
        Meter.Check(report.FramesReceived >= 0.95 * report.FramesSent, $"{name} received too few frames.");
        (long firstBytes, long firstFrames) = looks[7];
        (long lastBytes, long lastFrames) = looks[^2];
        using var process = System.Diagnostics.Process.GetCurrentProcess();
        Console.WriteLine(
            $"  {name, -28} {lastBytes - firstBytes, 8:n0} bytes allocated over "
                + $"{lastFrames - firstFrames, 9:n0} frames; "
                + $"peak working set {process.PeakWorkingSet64 / 1e6:0} MB; {report.RealTimeFactor:0.0} times real time"
        );
    }
}
