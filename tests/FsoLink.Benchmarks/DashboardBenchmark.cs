using System.Net;
using System.Net.Sockets;
using FsoLink.Dashboard;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Benchmarks;

/// <summary>
/// The pipeline flat out, by CPU time, with no dashboard, with one that nobody looks at, and with a reader of its
/// events. A browser's own work is not counted.
/// </summary>
internal static class DashboardBenchmark
{
    private const int Rounds = 21;

    public static void Run()
    {
        foreach (string name in FullRateBenchmark.Profiles)
        {
            LinkProfile profile = LinkProfile.Load(name);
            var signal = new StoredSignal(
                profile,
                (int)(8e6 / Version1Design.Of(new LinkParts(profile)).Scheme.FrameSamples)
            );
            int passes = name == "eglc" ? 4 : 12;
            using var player = new Player(signal.Blocks, passes: 0);
            using var controls = new LinkControls(signal.Parts, Path.GetTempPath());
            controls.Listen(player);
            using var server = new DashboardServer(
                new DashboardOptions(IPAddress.Loopback, 0, null),
                controls,
                new LinkFacts(name, "", "replay", 0, false),
                () => { }
            );
            double Watched(bool hasReader)
            {
                using Reader? reader = hasReader ? new Reader(new Uri(server.Url).Port) : null;
                var monitor = new LinkMonitor();
                return signal.ReceiveThroughPipeline(passes, controls: controls, watch: pipeline =>
                    server.Look(monitor.Look(pipeline))
                );
            }

            double[][] rounds = Meter.Rounds(
                [() => signal.ReceiveThroughPipeline(passes), () => Watched(false), () => Watched(true)],
                Rounds,
                () => Environment.CpuUsage.TotalTime
            );
            double Cost(int job, int over) =>
                100 * (1 - Meter.Median(rounds.Select(round => round[job] / round[over])));
            Console.WriteLine(
                $"  {name, -16} opening a page costs {Cost(2, 1):0.0}%; "
                    + $"the dashboard with its page costs {Cost(2, 0):0.0}%"
            );
        }
    }

    private sealed class Reader : IDisposable
    {
        private readonly Socket _socket = new(SocketType.Stream, ProtocolType.Tcp);
        private readonly Thread _thread;
        private long _bytes;

        public Reader(int port)
        {
            _socket.Connect(IPAddress.Loopback, port);
            _socket.Send("GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n"u8);
            _thread = new Thread(() =>
            {
                var buffer = new byte[1 << 16];
                for (int count; (count = _socket.Receive(buffer, SocketFlags.None, out _)) > 0; )
                {
                    _bytes += count;
                }
            });
            _thread.Start();
        }

        public void Dispose()
        {
            _socket.Shutdown(SocketShutdown.Both);
            _thread.Join();
            _socket.Dispose();
            ArgumentOutOfRangeException.ThrowIfLessThan(_bytes, 10_000, "bytes of events");
        }
    }
}
