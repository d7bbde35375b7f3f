using System.Net;
using FsoLink.Dashboard;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Sessions.TwoWay;

namespace FsoLink.Benchmarks;

/// <summary>Long runs, each with verdicts.</summary>
internal sealed class Soak
{
    private const double WarmUpSeconds = 60;
    private const double FlatBytes = 8e6;

    private bool _isSound = true;

    /// <summary>
    /// A paced link with an interleaver, a beam that is blocked twice a minute, a dashboard, and a recording that is
    /// then replayed and deleted. The adaptive profile runs in both directions.
    /// </summary>
    public static bool Paced(double minutes, string profileName)
    {
        var soak = new Soak();
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fsolink-soak-");
        try
        {
            string path = Path.Combine(folder.FullName, "soak.sigmf-meta");
            LinkReport live = soak.Record(
                LinkProfile
                    .Load(profileName)
                    .With("interleaver.span=20ms", "channel.blockage.period=29s", "channel.blockage.duration=0.3s"),
                minutes,
                path
            );
            LinkReport replay = Link.Replay(path);
            soak.Judge(
                (live.FramesReceived, live.FrameErrors, live.FramesLost, live.Samples)
                    == (replay.FramesReceived, replay.FrameErrors, replay.FramesLost, replay.Samples),
                $"the replay of {new FileInfo(Path.ChangeExtension(path, "sigmf-data")).Length / 1e9:0.0} GB "
                    + "gives the same counts"
            );
            return soak._isSound;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>
    /// Short frames on a subcarrier, flat out, until both the sample count and the frame number have wrapped.
    /// </summary>
    public static bool Wrap()
    {
        const long Frames = (1 << 24) + 100_000;
        var soak = new Soak();
        LinkReport report = Link.Run(
            LinkProfile.Load().With("code.n=128", "code.k=96", "channel.fading=none", "frontEnd.frequency=100MHz"),
            new RunOptions
            {
                Frames = Frames,
                Unpaced = true,
                Seed = 1,
            }
        );
        soak.Judge(
            report is { FramesReceived: Frames, Ber: 0, Samples: > 1L << 32 },
            $"{report.FramesReceived:n0} of {Frames:n0} frames in {report.Samples:n0} samples, with "
                + $"{report.BitErrors} bit errors"
        );
        soak.Judge(
            Math.Abs(report.ClockOffsetPpm!.Value - 20) < 0.5
                && Math.Abs(report.CarrierOffsetHertz!.Value - 4000) < 20
                && Math.Abs(report.SnrDb!.Value - 22) < 0.3,
            $"at the end the clock is {report.ClockOffsetPpm:0.00} ppm off (set: "
                + $"20) and the carrier {report.CarrierOffsetHertz:0} Hz (4000); "
                + $"the SNR is {report.SnrDb:0.00} dB (22)"
        );
        return soak._isSound;
    }

    private LinkReport Record(LinkProfile profile, double minutes, string path)
    {
        var link = new LinkParts(profile);
        using var controls = new LinkControls(link, Path.GetDirectoryName(path)!);
        using var server = new DashboardServer(
            new DashboardOptions(IPAddress.Loopback, 0, null),
            controls,
            new LinkFacts(profile.Name, "soak", "simulated", link.Format.PayloadBitsPerSecond, false),
            () => { }
        );
        Console.WriteLine($"{profile.Name} for {minutes} minutes, at {server.Url}");
        var monitor = new LinkMonitor();
        var looks = new List<(long Bytes, int FullCollections)>();
        void Watch(ReceivePipeline pipeline)
        {
            server.Look(monitor.Look(pipeline));
            if (pipeline.SignalSeconds >= WarmUpSeconds * (looks.Count + 1))
            {
                looks.Add((Environment.WorkingSet, GC.CollectionCount(2)));
                Console.WriteLine(
                    $"  minute {looks.Count, 3}: {looks[^1].Bytes / 1e6:0.0} MB, {looks[^1].FullCollections} "
                        + $"full collections, {pipeline.Tally.Received:n0} frames, {pipeline.Capture.Gaps} gaps"
                );
            }
        }

        var options = new RunOptions
        {
            Duration = TimeSpan.FromMinutes(minutes) + TimeSpan.FromSeconds(1),
            Seed = 1,
            RecordPath = path,
            Controls = controls,
            Watch = Watch,
        };
        LinkReport report =
            link.Format is AdaptiveDesign
                ? TwoWaySession.Run(link, options, new TwoWayPlan(Side: null, Ports: []), CancellationToken.None)
                : Link.Run(profile, options);
        FrameTally tally = controls.Pipeline!.Tally;
        Judge(report.Fault is null, $"it ran for {report.Samples:n0} samples. {report.Fault?.Message}");
        Judge(
            looks.Count > 1 && looks.Max(look => look.Bytes) - looks[0].Bytes < FlatBytes,
            $"memory stays within {FlatBytes / 1e6} MB of the first minute's"
        );
        Judge(
            looks.Count > 1 && looks[^1].FullCollections == looks[0].FullCollections,
            "no full collection after the first minute"
        );

        if (report.TwoWay is { } twoWay)
        {
            long[] bytes = Array.ConvertAll(twoWay.Directions, direction => direction.Bytes);
            Judge(
                twoWay is { Failure: null, Reconnections: 0 } && bytes.Min() > 0.9 * bytes.Max(),
                $"{bytes[0]:n0} and {bytes[1]:n0} bytes arrived right and in order, in one connection. {twoWay.Failure}"
            );
            return report;
        }

        // The report fills in its losses from the number sent. These are the receiver's own counts, which can fail to
        // add up.
        Judge(
            tally.Received + tally.Failed + tally.Lost == report.FramesSent,
            $"{report.FramesSent:n0} sent = {tally.Received:n0} received + {tally.Failed:n0} failed + "
                + $"{tally.Lost:n0} lost"
        );
        return report;
    }

    private void Judge(bool holds, string claim)
    {
        Console.WriteLine($"{(holds ? "ok    " : "FAILED")} {claim}");
        _isSound &= holds;
    }
}
