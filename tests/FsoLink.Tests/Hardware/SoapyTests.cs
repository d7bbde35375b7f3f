using System.Text.Json.Nodes;
using System.Xml.Linq;
using static FsoLink.Tests.Hardware.SoapyBench;

namespace FsoLink.Tests.Hardware;

/// <summary>The real libSoapySDR, with real modules where there are any.</summary>
[Collection(nameof(RealTime))]
public sealed class SoapyTests : IDisposable
{
    private const string Remote =
        "--set frontEnd.preset=red-pitaya --set "
        + "frontEnd.args=driver=remote,remote=tcp://127.0.0.1:55132,remote:driver=redpitaya,addr=127.0.0.1";

    // For the tests in which no stream is meant to stall.
    private const string Patient = "--set frontEnd.timeout=30s --set frontEnd.maxLatency=30s";

    // Bodies of shell functions. The second waits until more has come than the sockets could have held.
    private const string BytesReceived =
        "{ ss -tin dport = :1001 | grep -o 'bytes_received:[0-9]*' | cut -d: -f2 "
        + "| sort -n | tail -1 | grep . || echo 0; }";
    private const string FlowsPastItsBuffers =
        "{ enough=$(($(received) + 8000000)); "
        + "while [ $(received) -lt $enough ]; do kill -0 $receiver || exit 9; sleep 0.05; done; }";

    private readonly Scratch _scratch = new();

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void FramesCrossTheRedPitayaModuleWithNoneLost()
    {
        Outcome live = Run(
                _scratch,
                $"{StartBoard()} \"$FSOLINK\" run {RedPitaya} {Patient} --frames 200 --record r --json --require "
                    + "'fer==0' --junit junit.xml"
            )
            .Expect(0);
        Assert.Equal((200, 200, 0), (live["framesSent"], live["framesReceived"], live["sampleGaps"]));
        Assert.Equal(1234.5, live["carrierOffsetHz"], 5.0);
        Assert.Equal(10 * Math.Log10(0.2 * 0.2 / (0.02 * 0.02 / 2)), live["snrDb"], 0.3);
        Assert.Superset(
            new HashSet<string>
            {
                "role 0 opcode 0 value 2000000",
                "role 0 opcode 1 value 5",
                "role 2 opcode 1 value 5",
            },
            File.ReadLines(_scratch["board.log"]).ToHashSet()
        );
        Assert.Equal(200, Tool.Run("replay --json", _scratch["r"]).Expect(0)["framesReceived"]);
        Assert.Equal(
            "0",
            XDocument.Load(_scratch["junit.xml"]).Root!.Element("testsuite")!.Attribute("failures")!.Value
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AReceiveSocketThatHasFilledFlowsAgain() =>
        Run(
                _scratch,
                $"""
                {StartBoard()} "$FSOLINK" run {RedPitaya} --role rx {Patient} --json > rx.json & receiver=$!
                until grep -q 'role 0 opcode 1' board.log; do sleep 0.05; done
                received() {BytesReceived}
                flows() {FlowsPastItsBuffers}
                for pause in 0.1 0.2 0.3 0.6 1; do kill -STOP $receiver; sleep $pause; kill -CONT $receiver; flows; done
                kill $receiver; wait $receiver; grep -q '"fault": null' rx.json
                """
            )
            .Expect(0);

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("", "")]
    [InlineData("", "late 0.3")]
    [InlineData(",remote:prot=tcp", "")]
    public void FramesCrossSoapyRemoteWithNoneLost(string protocol, string board)
    {
        Outcome live = Run(
                _scratch,
                $"{StartBoard(board)} {StartRemoteServer()} \"$FSOLINK\" run {Remote}{protocol} {Patient} --frames 200 "
                    + "--json && nstat -asz UdpRcvbufErrors > drops.txt"
            )
            .Expect(0);
        Assert.Equal(200, live["framesReceived"]);

        // A dropped acknowledgement stalls the stream only now and then, so the drops themselves are counted.
        Assert.Matches(@"UdpRcvbufErrors +0 ", File.ReadAllText(_scratch["drops.txt"]));
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void TwoProcessesCarryAFileFromOneEndToTheOther()
    {
        _scratch.Write("in", Plain.Bytes(20_000));
        Outcome sender = Run(
                _scratch,
                $"""
                {StartBoard()} "$FSOLINK" run {RedPitaya} --role rx {Patient} --receive out > rx.txt & receiver=$!
                until grep -q 'role 0 opcode 1' board.log; do sleep 0.05; done
                "$FSOLINK" run {RedPitaya} --role tx --send in --json --set frontEnd.maxLatency=0.2s && wait $receiver
                """
            )
            .Expect(0);
        Assert.Equal(Plain.Bytes(20_000), File.ReadAllBytes(_scratch["out"]));
        Assert.Contains(
            $"{sender["framesSent"]} received, 0 failed the CRC, 0 lost",
            File.ReadAllText(_scratch["rx.txt"]),
            StringComparison.Ordinal
        );
    }

    [SkippableTheory]
    [InlineData("frontEnd.sampleRate=1MS/s", "20kS/s, 50kS/s, 100kS/s, 250kS/s, 500kS/s, 1.25MS/s")]
    [InlineData("frontEnd.frequency=0", "subcarrier")]
    [InlineData("frontEnd.rxChannels=0,1", "0 to 0")]
    [Trait("Category", "Slow")]
    public void SettingsThatTheRedPitayaWouldSilentlyIgnoreAreRefused(string setting, string advice)
    {
        Outcome outcome = Run(_scratch, $"{StartBoard()} \"$FSOLINK\" run {RedPitaya} --set {setting}").Expect(2);
        Assert.Contains(setting.Split('=')[0], outcome.Error, StringComparison.Ordinal);
        Assert.Contains(advice, outcome.Error, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("--set frontEnd.sampleRate=900kS/s", 2, "reads back 1MS/s")]
    [InlineData("--set frontEnd.rxGain=50", 2, "0dB to 40dB")]
    [InlineData("--set frontEnd.txAntenna=C", 2, "A, B")]
    [InlineData("--set frontEnd.txAntenna=B", 2, "reads back 'A'")]
    [InlineData("--set frontEnd.args=driver=loopback,half=1", 2, "half duplex")]
    [InlineData("--set frontEnd.args=driver=null,type=null", 2, "cannot receive")]
    [InlineData("--set frontEnd.txGain=13", 3, "the gain stage is on fire")]
    [InlineData("--set frontEnd.args=driver=absent", 3, "Cannot open driver=absent")]
    [Trait("Category", "Slow")]
    public void EachSettingIsCheckedAndReadBack(string flags, int status, string message) =>
        Assert.Contains(
            message,
            Run(_scratch, $"\"$FSOLINK\" run {Loopback()} {flags}").Expect(status).Error,
            StringComparison.Ordinal
        );

    [SkippableTheory]
    [InlineData("", 5000)]
    [InlineData(",notime=1", 1)]
    [Trait("Category", "Slow")]
    public void TwoChannelsStreamThroughOverflowsAndLockAgain(string options, int droppedPerGap)
    {
        const string TwoChannels =
            "--set frontEnd.txChannels=0,1 --set frontEnd.rxChannels=0,1 --set frontEnd.frequency=10MHz";

        // The whole transmission fits in the capture queue, so a slow host loses no frame of its own.
        Outcome live = Run(
                _scratch,
                $"\"$FSOLINK\" run {Loopback(",overflow=150000,underflow=1" + options)} {TwoChannels} "
                    + $"{Patient} --set frontEnd.sampleRate=2MS/s --frames 225 --record r --json"
            )
            .Expect(0);
        Assert.InRange(live["framesLost"], 3 * 3, 3 * 4);
        Assert.Equal((live["framesLost"], 0, 1), (live["framesLostToHost"], live["frameErrors"], live["underflows"]));
        Assert.Equal(live["sampleGaps"] * droppedPerGap, live["samplesDropped"]);

        JsonNode file = Tool.Run("inspect --json --head 50", _scratch["r"]).Expect(0).Json;
        Assert.Equal(live["sampleGaps"], (double)file["sampleGaps"]!);
        Assert.Equal(-0.5 * (double)file["head"]![0]![40]![1]!, (double)file["head"]![1]![40]![1]!, 1e-6);
        Assert.Contains("\"underflow\"", File.ReadAllText(_scratch["r.sigmf-meta"]), StringComparison.Ordinal);
        Outcome second = Tool.Run("replay --json --channel 1", _scratch["r"]).Expect(0);
        Assert.Equal(
            (live["framesReceived"], live["framesLostToHost"]),
            (second["framesReceived"], second["framesLostToHost"])
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void TwoHalfDuplexDevicesMakeOneLinkAtBaseband()
    {
        const string Pair =
            "--set frontEnd.txArgs=driver=loopback,half=1,serial=a --set "
            + "frontEnd.rxArgs=driver=loopback,half=1,serial=b";
        Assert.Equal(
            100,
            Run(_scratch, $"\"$FSOLINK\" run {Loopback()} {Pair} {Patient} --frames 100 --json").Expect(0)[
                "framesReceived"
            ]
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AMissingBoardIsNamedWithItsAddress()
    {
        _ = StartBoard();
        string error = Run(_scratch, $"\"$FSOLINK\" run {RedPitaya} --record r --junit junit.xml").Expect(3).Error;
        Assert.Matches("addr=127.0.0.1 failed to start.*unreachable", error);
        Assert.Single(XDocument.Load(_scratch["junit.xml"]).Descendants("error"));
        Assert.False(File.Exists(_scratch["r.sigmf-data"]));
    }

    // The board's time is in samples, and the run has no other way to end.
    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("die 0.3")]
    [InlineData("stall 0.3")]
    public void ABoardThatGoesSilentEndsTheRunWithItsCounts(string fault)
    {
        Outcome outcome = Run(_scratch, $"{StartBoard(fault)} \"$FSOLINK\" run {RedPitaya} --duration inf --json")
            .Expect(3);
        Assert.InRange(outcome["framesReceived"], 100, 160);
        Assert.Contains("samples for 3 s", outcome.Error, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("both")]
    [InlineData("tx")]
    public void ARemoteServerThatDiesEndsTheRun(string role) =>
        Run(
                _scratch,
                $"""
                {StartBoard()} {StartRemoteServer()}
                (until grep -q 'role 2 opcode 1' board.log; do sleep 0.05; done; kill -9 $server) &
                "$FSOLINK" run {Remote} --role {role} --duration inf
                """
            )
            .Expect(3);

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void DevicesShowsWhatABoardCanDo()
    {
        _ = StartBoard();
        JsonNode channel = Run(_scratch, "\"$FSOLINK\" devices driver=redpitaya,addr=127.0.0.1 --json").Expect(0).Json[
            "devices"
        ]![0]!["channels"]![0]!;
        Assert.Equal((true, 1.25e6), ((bool)channel["fullDuplex"]!, (double)channel["sampleRates"]![5]![0]!));
        Assert.Contains(
            "libRedPitaya.so",
            Run(_scratch, "\"$FSOLINK\" devices").Expect(0).Output,
            StringComparison.Ordinal
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void CalibrationAndASweepWorkThroughTheBoard()
    {
        Outcome calibration = Run(_scratch, $"{StartBoard()} \"$FSOLINK\" calibrate {RedPitaya} --json").Expect(0);
        Assert.Equal(20 * Math.Log10(0.02), calibration["noiseFloorDbfs"], 0.2);
        Assert.Equal(23, calibration["snrDb"], 0.4);
        Assert.Null(calibration.Json["bandwidth"]);

        JsonNode points = Run(
                _scratch,
                $"{StartBoard()} \"$FSOLINK\" sweep {RedPitaya} --fidelity hardware --drive 0.04,0.25 "
                    + "--max-frames 200 --json"
            )
            .Expect(0)
            .Json["points"]!;
        Assert.Equal(1.07, (double)points[0]!["measuredSnrDb"]!, 0.4);
        Assert.Equal(17, (double)points[1]!["measuredSnrDb"]!, 0.4);
        Assert.True((double)points[0]!["fer"]! > 0.2 && (double)points[1]!["fer"]! == 0);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void WithoutTheLibraryAllElseWorksAndTheErrorSaysHowToInstallIt()
    {
        const string Hidden = "SOAPYSDR_LIBRARY=/nonexistent/libSoapySDR.so \"$FSOLINK\"";
        Assert.Contains(
            "apt install libsoapysdr0.8",
            ChildProcess.Run(_scratch.Folder, $"{Hidden} devices").Expect(3).Error,
            StringComparison.Ordinal
        );
        ChildProcess.Run(_scratch.Folder, $"{Hidden} run --unpaced --frames 5").Expect(0);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void SoapySdr07IsRefused()
    {
        _ = Loopback();
        _scratch.Write("old.c", "const char *SoapySDR_getABIVersion(void) { return \"0.7\"; }");
        Assert.Contains(
            "ABI 0.7",
            ChildProcess
                .Run(
                    _scratch.Folder,
                    "gcc -shared -fPIC old.c -o old.so && SOAPYSDR_LIBRARY=$PWD/old.so \"$FSOLINK\" devices"
                )
                .Expect(3)
                .Error,
            StringComparison.Ordinal
        );
    }

    public void Dispose() => _scratch.Dispose();
}
