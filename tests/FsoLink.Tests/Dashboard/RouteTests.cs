using System.Diagnostics.Metrics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using FsoLink.Dashboard;
using FsoLink.Optics;
using FsoLink.Tests.Hardware;

namespace FsoLink.Tests.Dashboard;

[Collection(nameof(RealTime))]
public sealed class RouteTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void OtherSitesAndOtherNamesAreRefusedAndOnlyTheLoopbackIsBound()
    {
        using var link = new ServedLink(_scratch, ServedLink.Slow);
        (string, string)[][] strangers =
        [
            [("Origin", "http://other.test")],
            [("Origin", "null")],
            [("Origin", "http://127.0.0.1:1")],
            [("Sec-Fetch-Site", "cross-site")],
            [("Host", $"other.test:{link.Url.Port}"), ("Origin", $"http://other.test:{link.Url.Port}")],
        ];
        Assert.All(strangers, headers =>
            Assert.Equal(HttpStatusCode.Forbidden, link.Ask(HttpMethod.Post, "api/laser-off", null, headers).Status)
        );
        Assert.Equal(HttpStatusCode.NotFound, link.Ask(HttpMethod.Get, "api/laser-off").Status);
        Assert.Equal(
            HttpStatusCode.OK,
            link.Ask(
                HttpMethod.Post,
                "api/counters/reset",
                null,
                ("Origin", $"http://127.0.0.1:{link.Url.Port}")
            ).Status
        );
        link.Await(status => (string?)status["state"] == "locked");
        Assert.Equal(
            [new IPEndPoint(IPAddress.Loopback, link.Url.Port)],
            System
                .Net.NetworkInformation.IPGlobalProperties.GetIPGlobalProperties()
                .GetActiveTcpListeners()
                .Where(listener => listener.Port == link.Url.Port)
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AnotherAddressAsksForItsToken()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux has all of 127/8 on its loopback.");
        using var link = new ServedLink(_scratch, ServedLink.Slow + " --dashboard-address 127.0.0.2");
        string token = link.Url.Fragment["#token=".Length..];
        Assert.Equal(32, token.Length);
        Assert.Equal(HttpStatusCode.Unauthorized, link.Post("laser-off").Status);
        Assert.Equal(
            HttpStatusCode.Unauthorized,
            link.Ask(HttpMethod.Get, "api/status", null, ("Authorization", "Bearer " + token[1..])).Status
        );
        Assert.Equal(
            HttpStatusCode.OK,
            link.Ask(HttpMethod.Get, "api/status", null, ("Authorization", "Bearer " + token)).Status
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void TheDriveStaysWithinTheLasersLimitAndNothingElseCanBeSet()
    {
        using var laser = new LaserStandIn("arroyo");
        using var link = new ServedLink(
            _scratch,
            $"{ServedLink.Slow} --arm {laser.Flags} "
                + $"{Tool.Set("frontEnd.modulationCurrent=40mA frontEnd.driveLevel=0.4 channel.fading=none channel.snrDb=40")}"
        );
        JsonNode before = link.AwaitSeconds(0.5);

        // 30 mA of bias leaves 20 mA, which is half the full drive.
        Assert.Equal(0.5, (double)before["controls"]!["mostDriveLevel"]!);
        string[] refused =
        [
            """{ "driveLevel": 0.51 }""",
            """{ "driveLevel": -1 }""",
            """{ "laser.maxCurrent": 1 }""",
            """{ "arm": true }""",
            """{ "driveLevel": 0.1, "snrDb": 1e9 }""",
            "[",
            "null",
        ];
        Assert.All(refused, body => Assert.Equal(HttpStatusCode.BadRequest, link.Post("controls", body).Status));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, link.Post("controls", new string(' ', 5000)).Status);
        Assert.Equal(0.4, (double)link.Post("controls").Json["controls"]!["driveLevel"]!);

        JsonNode after = link.AwaitSeconds(
            (double)link.Post("controls", """{ "driveLevel": 0.2 }""").Json["seconds"]! + 0.5
        );
        Assert.Equal(
            6.02,
            (double)before["apertures"]![0]!["levelDbfs"]! - (double)after["apertures"]![0]!["levelDbfs"]!,
            0.2
        );
        Assert.Equal("off", (string?)link.Post("laser-off").Json["lasers"]![0]!["output"]);
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void TheFiguresFollowTheAirThatIsSet()
    {
        using var link = new ServedLink(_scratch, "run --seed 1 --set channel.fading=none");
        link.Await(status => (string?)status["state"] == "locked");
        link.AwaitSeconds(
            (double)link.Post("controls", """{ "snrDb": 30, "rytovVariance": 0.3 }""").Json["seconds"]! + 0.2
        );
        JsonNode status = link.AwaitSeconds((double)link.Post("counters/reset").Json["seconds"]! + 2);
        Assert.Equal(
            Turbulence.ScintillationIndex(Turbulence.Alpha(0.3), Turbulence.Beta(0.3)),
            (double)status["fades"]!["scintillationIndex"]!,
            0.05
        );
        Assert.InRange((double)status["totals"]!["seconds"]!, 1.8, (double)status["seconds"]! - 0.15);

        status = link.AwaitSeconds(
            (double)link.Post("controls", """{ "snrDb": 6, "rytovVariance": 0 }""").Json["seconds"]! + 1.5
        );
        Assert.Equal(6, (double)status["recent"]!["snrDb"]!, 0.4);
        Assert.Equal(1, (double)status["recent"]!["preFecBer"]! / Plain.Q(Math.Pow(10, 0.3)), 0.2);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void RecordingsStayInTheirFolderAndReplaceNothing()
    {
        using var link = new ServedLink(_scratch, ServedLink.Slow + " --out takes");
        link.AwaitSeconds(1);
        Assert.All(["../x", "/tmp/x", "a/b", "..", "", "a\\n"], name =>
            Assert.Equal(HttpStatusCode.BadRequest, link.Post("recording/start", $$"""{ "name": "{{name}}" }""").Status)
        );
        Assert.Equal(
            HttpStatusCode.OK,
            link.Post("recording/start", """{ "name": "one", "secondsBefore": 0.5 }""").Status
        );
        Assert.InRange((double)link.Post("recording/stop").Json["recording"]!["seconds"]!, 0.5, 1);
        Assert.Contains(
            "already exists",
            (string)link.Post("recording/start", """{ "name": "one" }""").Json["error"]!,
            StringComparison.Ordinal
        );

        // One that is still being made when the link ends is closed whole.
        link.Post("recording/start", """{ "name": "two" }""");
        link.Child.Signal("INT");
        link.Child.Wait();
        Assert.Equal(
            ["one.sigmf-data", "one.sigmf-meta", "two.sigmf-data", "two.sigmf-meta"],
            Directory.GetFiles(_scratch["takes"]).Select(Path.GetFileName).Order()
        );
        Assert.False((bool)Tool.Run("replay --json", _scratch["takes/two.sigmf-meta"]).Expect(0).Json["cutShort"]!);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void EveryFieldOfAVersion1StatusIsStillGiven()
    {
        using var link = new ServedLink(
            _scratch,
            $"{ServedLink.Slow} --arm {Tool.Set("laser.driver=simulated laser.maxCurrent=60mA")}"
        );
        link.AwaitSeconds(0.5);
        Repository.AssertHasFieldsOf("v1/status.json", link.Post("recording/start").Json);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AReaderThatNeverReadsHoldsNothingUp()
    {
        using var link = new ServedLink(_scratch, ServedLink.Slow + " --duration 3s");
        using var stuck = new Socket(SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 256 };
        stuck.Connect(IPAddress.Loopback, link.Url.Port);
        stuck.Send("GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n"u8);
        Outcome outcome = link.Child.Wait().Expect(0);
        Assert.Equal((outcome["framesSent"], 0), (outcome["framesReceived"], outcome["sampleGaps"]));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TheFiguresArePublishedAsMetrics()
    {
        var seen = new Dictionary<string, double>();
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, own) =>
                (instrument.Meter.Name == BenchMeter.Name ? own : null)?.EnableMeasurementEvents(instrument),
        };
        listener.SetMeasurementEventCallback<double>((instrument, value, _, _) => seen[instrument.Name] = value);
        listener.Start();
        using var stop = new CancellationTokenSource();
        var run = new Thread(() =>
            Tool.Run(
                host => host with { Stop = stop.Token },
                $"{ServedLink.Slow} --dashboard 0 --arm "
                    + $"{Tool.Set("channel.fading=none laser.driver=simulated laser.maxCurrent=60mA")}"
            )
        );
        run.Start();
        ChildProcess.WaitUntil(() =>
        {
            listener.RecordObservableInstruments();
            return seen.GetValueOrDefault("fsolink.frames.received") > 100;
        });
        stop.Cancel();
        run.Join();
        Assert.Equal((1, 0.03), (seen["fsolink.locked"], seen["fsolink.laser.current"]));
        Assert.Equal(22, seen["fsolink.snr"], 1.0);
    }

    [Theory]
    [InlineData("run --dashboard 70000", "0 to 65535")]
    [InlineData("run --dashboard --dashboard-address 8080", "an IP address")]
    [InlineData("run --dashboard --dashboard-token short", "16 to 256")]
    [InlineData("run --dashboard-address 127.0.0.1", "goes with --dashboard")]
    [InlineData("run --dashboard nosuchprofile", "neither a built-in profile")]
    public void BadFlagsAreRefused(string words, string reason) =>
        Assert.Contains(reason, Tool.Run(words).Expect(2).Error, StringComparison.Ordinal);

    [Fact]
    public void APortThatIsTakenIsNamed()
    {
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();
        Assert.Contains(
            $"cannot listen on {other.LocalEndpoint}",
            Tool.Run($"run --dashboard {((IPEndPoint)other.LocalEndpoint).Port}").Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    public void Dispose() => _scratch.Dispose();
}
