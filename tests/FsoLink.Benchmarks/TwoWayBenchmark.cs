using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Hardware.Network;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Sessions;
using FsoLink.Runtime.Sessions.TwoWay;

namespace FsoLink.Benchmarks;

/// <summary>One end of a two-way link against a USRP B210's full rate, and an idle link's round trip.</summary>
internal static class TwoWayBenchmark
{
    private const double FullRate = 61.44e6;
    private const double StoredSeconds = 1;
    private const int Pings = 300;

    public static void Run()
    {
        foreach (
            string settings in (string[])
                [
                    "channel.snrDb=22",
                    "channel.snrDb=22 frontEnd.frequency=100MHz",
                    "channel.snrDb=0 channel.fading=none",
                ]
        )
        {
            FullRateEnd(settings);
        }

        RoundTrip("frontEnd.frequency=0");
        RoundTrip("frontEnd.frequency=100MHz");
    }

    private static void FullRateEnd(string settings)
    {
        var link = new LinkParts(
            LinkProfile.Load(AdaptiveDesign.Name).With([$"frontEnd.sampleRate={FullRate}", .. settings.Split(' ')])
        );
        (List<SampleBlock> blocks, long bytes) = StorePeer(link);
        double samples = blocks.Sum(block => (double)block.Length);
        double[] rates = [.. Enumerable.Range(0, 6).Select(_ => samples / PlaySeconds(link, blocks, bytes)).Skip(1)];
        double rate = Meter.Median(rates);
        Console.WriteLine(
            $"  one end, {settings, -44} {rate / 1e6, 6:0.0} MS/s each way, "
                + $"{rate / FullRate:0.00} times the B210's rate, "
                + $"at {8 * bytes / samples * FullRate / 1e6:0} Mb/s"
        );
    }

    private static LinkEnd End(LinkSide side) =>
        new(new EndSettings(side) { Seed = (ulong)side }, new TestTraffic(), new LinkClock());

    // What end b hears in a simulated link that is full in both directions, and how many bytes that delivers.
    private static (List<SampleBlock>, long) StorePeer(LinkParts link)
    {
        int blockSamples = Bench.BlockSamplesFor(FullRate, isPaced: true);
        var there = new SimulatedBench(BenchDesign.Model(link), blockSamples, seed: 1);
        SimulatedBench[] benches = [there, there.CreateWayBack()];
        LinkEnd[] ends = [End(LinkSide.A), End(LinkSide.B)];
        IAirTransmitter[] transmitters = Array.ConvertAll(ends, AdaptiveFormat.CreateTransmitter);
        IAirReceiver[] receivers = Array.ConvertAll(ends, end =>
            link.Air.CreateReceiver(there.ReceiveLayout, new InlineDecoder(link.Air, Tally(end)))
        );
        var drive = new SampleBlock(link.Air.DriveLayout, blockSamples);
        var heard = new SampleBlock(there.ReceiveLayout, there.ReceiveCapacity);
        List<SampleBlock> stored = [];
        while (stored.Count < StoredSeconds * FullRate / blockSamples)
        {
            for (int from = 0; from < 2; from++)
            {
                transmitters[from].Level = 0.8;
                transmitters[from].Read(drive, blockSamples);
                benches[from].Process(drive, heard);
                if (from == 0)
                {
                    stored.Add(new SampleBlock(heard.Layout, heard.Capacity));
                    stored[^1].Append(heard, 0, heard.Length);
                }

                receivers[1 - from].Push(heard);
            }
        }

        return (stored, ends[1].Received.Bytes);
    }

    private static double PlaySeconds(LinkParts link, List<SampleBlock> blocks, long storedBytes)
    {
        LinkEnd end = End(LinkSide.B);
        var stages = new StageGroup();
        using var player = new Player(blocks, passes: 1);
        var pipeline = new ReceivePipeline(
            stages,
            ((AdaptiveDesign)link.Format).AirAt(LinkSide.B),
            FullRate,
            player,
            Tally(end),
            recorder: null,
            new RunOptions().DecoderThreads
        );
        var planner = new FullFrames(end);
        player.Start(
            new TransmitStage(
                stages,
                AdaptiveFormat.CreateTransmitter(planner),
                link.Air.DriveLayout,
                Bench.BlockSamplesFor(FullRate, isPaced: true)
            ),
            CancellationToken.None
        );
        stages.Add("end", () =>
        {
            while (!pipeline.Capture.ReachedEnd)
            {
                Thread.Sleep(2);
            }

            stages.Complete();
        });
        pipeline.Run(null, CancellationToken.None);
        return end.Received.Bytes >= storedBytes && end.Traffic.Failure is null
            ? player.Clock.Elapsed.TotalSeconds
            : throw new InvalidOperationException(
                $"{end.Received.Bytes} of {storedBytes} bytes arrived. {end.Traffic.Failure} {stages.Fault}"
            );
    }

    private static FrameTally Tally(LinkEnd end) => new(() => PayloadPlan.Endless) { Observer = end };

    // Datagrams go through both simulated ends and back, by the wall clock, at 5 MS/s in the default turbulence.
    private static void RoundTrip(string band)
    {
        using Socket client = LoopbackSocket();
        using Socket server = LoopbackSocket();
        using var atA = new UdpPort(null, (IPEndPoint)client.LocalEndPoint!);
        using var atB = new UdpPort(null, (IPEndPoint)server.LocalEndPoint!);
        using var stop = new CancellationTokenSource();
        var link = new LinkParts(LinkProfile.Load(AdaptiveDesign.Name).With(band));
        var running = Task.Factory.StartNew(
            () => TwoWaySession.Run(link, new RunOptions { Seed = 1 }, new TwoWayPlan(null, [atA, atB]), stop.Token),
            TaskCreationOptions.LongRunning
        );
        Thread.Sleep(3000);
        double[] milliseconds =
        [
            .. Enumerable
                .Range(0, Pings)
                .Select(ping =>
                {
                    Thread.Sleep(7);
                    byte[] sent = [.. BitConverter.GetBytes(ping), .. new byte[60]];
                    var got = new byte[sent.Length];
                    long start = Stopwatch.GetTimestamp();
                    client.SendTo(sent, atA.LocalAddress);
                    server.Receive(got);
                    server.SendTo(got, atB.LocalAddress);
                    client.Receive(got);
                    return got.SequenceEqual(sent)
                        ? Stopwatch.GetElapsedTime(start).TotalMilliseconds
                        : throw new InvalidOperationException("The echo is wrong.");
                })
                .Order(),
        ];
        stop.Cancel();
        running.Wait();
        Console.WriteLine(
            $"  idle round trip, {band, -36} median {milliseconds[Pings / 2]:0.0} ms, "
                + $"90% within {milliseconds[Pings * 9 / 10]:0.0} ms, at most {milliseconds[^1]:0.0} ms"
        );
    }

    private static Socket LoopbackSocket()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
        {
            ReceiveTimeout = 5000,
        };
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket;
    }

    /// <summary>
    /// A stored peer's acknowledgements are for other frames, so the end would soon fall idle. Each of its frames is
    /// filled up, in the mode that it last heard, to cost what a full one does.
    /// </summary>
    private sealed class FullFrames(LinkEnd end) : IFramePlanner
    {
        public long PayloadFrames { get; private set; }

        public bool IsEnding => false;

        public void OnSent(long samples) => end.OnSent(samples);

        public bool TryPlan(out AdaptiveHeader header, Span<byte> segments)
        {
            end.TryPlan(out header, segments);
            AdaptiveMode mode = end.Received.Mode ?? AdaptiveMode.Slowest;
            header.ModeIndex = mode.Index;
            header.Segments = new SegmentList(0, 0, 0, mode.MostSegments);
            TestPayload.Fill(PayloadFrames++, segments);
            return true;
        }
    }
}
