using System.Text.Json.Nodes;
using FsoLink.Tests.Dashboard;
using FsoLink.Tests.Hardware;
using FsoLink.Tests.Streams;

namespace FsoLink.Tests.TwoWay;

/// <summary>The link as a process of its own, with real programs' traffic, devices and lasers.</summary>
[Collection(nameof(RealTime))]
[Trait("Category", "Slow")]
public sealed class RealTrafficTests : IDisposable
{
    private readonly Scratch _scratch = new();

    // Each interface is moved, while the link runs, into a namespace that has nothing else.
    [SkippableFact]
    public void PingLosesNothingAndIperfGetsMostOfTheGoodput()
    {
        Skip.If(
            ChildProcess.Run(".", "command -v ping && command -v iperf3 && test -w /dev/net/tun").Status != 0,
            "ping, iperf3 and the right to open /dev/net/tun are needed."
        );
        Pipes
            .RunIsolated(
                _scratch,
                """
                unshare --net sleep 80 & near=$!
                unshare --net sleep 80 & far=$!
                env --default-signal "$FSOLINK" link --tun near,far --seed 1 --duration 70s --json > link.json 2> news & link=$!
                until grep -qs 'interface far' news; do kill -0 $link; sleep 0.05; done
                ip link set near netns $near
                ip link set far netns $far
                nsenter -t $near -n sh -c 'ip address add 10.77.0.1/24 dev near; ip link set near up'
                nsenter -t $far -n sh -c 'ip address add 10.77.0.2/24 dev far; ip link set far up'
                nsenter -t $far -n iperf3 --server --one-off --bind 10.77.0.2 > /dev/null &
                nsenter -t $near -n ping -c 1 -w 20 10.77.0.2 > /dev/null
                nsenter -t $near -n ping -c 100 -i 0.02 -W 5 -s 1200 10.77.0.2 > ping.txt
                nsenter -t $near -n timeout 40 iperf3 --client 10.77.0.2 --time 6 --json > iperf.json
                kill -INT $link
                wait $link
                """
            )
            .Expect(0);
        Assert.Contains(
            "100 packets transmitted, 100 received, 0% packet loss",
            File.ReadAllText(_scratch["ping.txt"]),
            StringComparison.Ordinal
        );

        // The link's goodput is that of test traffic, which always fills it.
        double goodput = Tool.Run("link --unpaced --seed 1 --json").Expect(0)["goodputBitsPerSecond"];
        double tcp = (double)ReadJson("iperf.json")["end"]!["sum_received"]!["bits_per_second"]!;
        double pace = Math.Min(1, (double)ReadJson("link.json")["realTimeFactor"]!);
        Assert.InRange(tcp / pace / goodput, 0.8, 1.1);
    }

    [SkippableFact]
    public void WithoutTheRightToMakeAnInterfaceItSaysHowToGetIt()
    {
        Skip.IfNot(File.Exists("/dev/net/tun"), "There is no /dev/net/tun.");
        Outcome outcome = Pipes
            .RunIsolated(_scratch, "setpriv --bounding-set=-net_admin \"$FSOLINK\" link --tun near,far --duration 1s")
            .Expect(2);
        Assert.Contains("sudo ip tuntap add dev near mode tun user $USER", outcome.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void DatagramsOfAnySizeGoThereAndTheirRepliesComeBack()
    {
        _scratch.Write(
            "echo.py",
            """
            import os, socket
            client, server = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
            server.bind(("127.0.0.1", 6000))
            for end in client, server:
                end.settimeout(30)
            for size in 100, 0, 1, 506, 507, 1472, 65507:
                sent = os.urandom(size)
                client.sendto(sent, ("127.0.0.1", 5000))
                got, sender = server.recvfrom(70000)
                assert got == sent
                server.sendto(got[::-1], sender)
                assert client.recv(70000) == sent[::-1]
            """
        );
        Outcome outcome = Pipes
            .RunIsolated(
                _scratch,
                $"""
                env --default-signal "$FSOLINK" link --udp 5000=6000 --duration 70s --set link.deadline=10s --json 2> news & link=$!
                until grep -qs 'End b' news; do kill -0 $link; sleep 0.05; done
                ss -lun > sockets.txt
                {ChildProcess.Python("socket")} echo.py
                kill -INT $link
                wait $link
                """
            )
            .Expect(0);
        Assert.Equal(8 * 68_093, outcome["payloadBits"]);
        Assert.Equal(
            2,
            File.ReadLines(_scratch["sockets.txt"])
                .Count(line => line.Contains(" 127.0.0.1:", StringComparison.Ordinal))
        );
    }

    [SkippableFact]
    public void TwoProcessesSwapFilesThroughStreams()
    {
        var random = new Random(1);
        Array.ForEach(["from-a", "from-b"], name =>
            _scratch.Write(name, random.GetItems<byte>([.. "light"u8], 100_000))
        );
        Pipes
            .RunIsolated(
                _scratch,
                $$"""
                mkfifo a.tx a.rx b.tx b.rx
                end() {
                  "$FSOLINK" link --end $1 --set frontEnd.tx=$1.tx --set frontEnd.rx=$1.rx --set frontEnd.sampleRate=1MS/s \
                    --set link.timeout=60s {{Pipes.Patient}} --send from-$1 --receive at-$1 $2 > $1.txt
                }
                "$FSOLINK" air adaptive --set frontEnd.sampleRate=1MS/s --in a.tx --out b.rx &
                "$FSOLINK" air adaptive --set frontEnd.sampleRate=1MS/s --in b.tx --out a.rx &
                end a & a=$!
                end b "--set link.mode=pam4-0.50"
                wait $a
                cmp from-a at-b
                cmp from-b at-a
                """
            )
            .Expect(0);
        Assert.Contains("pam4-0.50", File.ReadAllText(_scratch["a.txt"]), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void AnEndStopsWhenItsPeerClosesBothStreams()
    {
        Outcome outcome = Pipes.RunIsolated(
            _scratch,
            $"""
            mkfifo tx rx
            (head -c 100000 tx > /dev/null; head -c 100000 /dev/zero) > rx &
            "$FSOLINK" link --end a --set frontEnd.tx=tx --set frontEnd.rx=rx --duration inf {Pipes.Patient} --json
            """
        );
        Assert.Equal(25_000, outcome.Expect(1)["samples"]);
    }

    // The test module gives back what it is sent, as a mirror would.
    [SkippableFact]
    public void AnEndOnAnSdrKnowsItsOwnReflectionAndSwitchesItsLaserOff()
    {
        using var laser = new LaserStandIn("arroyo");
        string link = $"\"$FSOLINK\" link --end b {SoapyBench.Loopback()} {laser.Flags} --duration 0.3s";
        Assert.Contains("--arm", SoapyBench.Run(_scratch, link).Expect(2).Error, StringComparison.Ordinal);
        Assert.DoesNotContain("on", laser.Events);

        Outcome outcome = SoapyBench.Run(_scratch, $"{link} --arm --set frontEnd.timeout=30s --json").Expect(1);
        Assert.Contains("own reflection", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(0, outcome["framesReceived"]);
        Assert.Contains("on", laser.Events);
        Assert.False(laser.IsOn);
    }

    [SkippableTheory]
    [InlineData("INT")]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public void ASignalSwitchesTheLaserOff(string signal)
    {
        using var laser = new LaserStandIn("arroyo");
        using var child = new ChildProcess(
            _scratch.Folder,
            $"exec env --default-signal \"$FSOLINK\" link --duration inf --set frontEnd.sampleRate=500kS/s --arm {laser.Flags}"
        );
        laser.WaitUntilHeldAtBias();
        child.Signal(signal);
        ChildProcess.WaitUntil(() => !laser.IsOn);
    }

    [SkippableFact]
    public void TheDashboardFollowsTheModeDownWhenTheAirWorsens()
    {
        using var link = new ServedLink(
            _scratch,
            "link --seed 1 --set frontEnd.sampleRate=2MS/s --set channel.fading=none --set channel.snrDb=27"
        );
        bool BothAre(JsonNode status, string mode) =>
            status["directions"]
                ?.AsArray()
                .All(direction =>
                    (string?)direction!["mode"] is { } name
                    && name.StartsWith(mode, StringComparison.Ordinal)
                    && (double?)direction["goodputBitsPerSecond"] > 0
                ) == true;
        link.Await(status => BothAre(status, "pam8-0.89") && (string?)status["state"] == "locked");
        link.Post("controls", """{"snrDb": 2}""");
        link.Await(status => BothAre(status, "ook") && (double)status["recent"]!["goodputBitsPerSecond"]! < 0.6e6);
    }

    public void Dispose() => _scratch.Dispose();

    private JsonNode ReadJson(string name) => JsonNode.Parse(File.ReadAllText(_scratch[name]))!;
}
