using System.Net;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using FsoLink.Tests.Dashboard;

namespace FsoLink.Tests.Photons;

public sealed class HpeCommandTests : IDisposable
{
    private const string Small = "ccsds-hpe --set modulation.order=8 --set frame.bytes=500";

    private readonly Scratch _scratch = new();

    [SkippableTheory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void OtherEncodersGiveTheSameSymbolsAndSlots(int index)
    {
        JsonNode chain = HpeVectors.Case("chains", index);
        string frames = _scratch.Write("frames", HpeVectors.Frames(chain));
        Tool.Run(
                $"generate ccsds-hpe{HpeVectors.Settings(chain)} --set frontEnd.sampleRate=1GS/s --send",
                frames,
                "--symbols",
                _scratch["symbols"],
                "--out",
                _scratch["slots.s8"]
            )
            .Expect(0);
        byte[] slots =
        [
            .. File.ReadAllBytes(_scratch["slots.s8"]).Select(drive => (sbyte)drive > 0 ? (byte)1 : (byte)0),
        ];
        Assert.Equal(HpeVectors.Bytes(chain["symbolsWithMarkers"]), File.ReadAllBytes(_scratch["symbols"]));
        Assert.Equal((int)chain["slots"]!, slots.Length);
        Assert.Equal(HpeVectors.Bytes(chain["slotsSha256"]), SHA256.HashData(slots));
    }

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData(0, 1.3, 50)]
    [InlineData(1, 2.0, -50)]
    [InlineData(2, 3.0, 50)]
    public void OtherEncodersSymbolsComeBackFromTheirPhotons(int index, double signal, double ppm)
    {
        JsonNode chain = HpeVectors.Case("chains", index);
        double[] slots = PlainPhotons.Arrivals(
            new Random(index),
            HpeVectors.Bytes(chain["symbolsWithMarkers"]),
            (int)chain["M"]!,
            signal,
            0.2
        );
        double[] seconds = Array.ConvertAll(slots, slot => 7 + slot * 1e-9 * (1 + ppm * 1e-6));
        string tags = _scratch.Write("tags.f64", MemoryMarshal.AsBytes<double>(seconds));
        Outcome replay = Tool.Run(
                $"replay --time-tags --json{HpeVectors.Settings(chain)}",
                tags,
                "--receive",
                _scratch["frames"]
            )
            .Expect(0);
        Assert.Equal(HpeVectors.Frames(chain), File.ReadAllBytes(_scratch["frames"]));
        Assert.Equal(((double)chain["codewords"]!, 0), (replay["framesReceived"], replay["fer"]));
        Assert.Equal(ppm, replay["clockOffsetPpm"], 1.5);
    }

    [Fact]
    public void TheTestPayloadOnTheAirNeverChanges()
    {
        Outcome outcome = Tool.Run(
                "generate ccsds-hpe --frames 2 --json --set modulation.repeat=3 --symbols",
                _scratch["symbols"]
            )
            .Expect(0);
        byte[] symbols = File.ReadAllBytes(_scratch["symbols"]);
        Assert.Equal(2 * 3 * (16 + 2520), outcome["symbols"]);
        Assert.Equal([0, 0, 0, 2, 2, 2, 7, 7, 7], symbols[..9]);
        Assert.Equal("AD7424A856038BC9", Convert.ToHexString(SHA256.HashData(symbols))[..16]);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AFileGoesThroughTheBenchAndItsRecording()
    {
        byte[] file = Plain.Bytes(2000);
        Outcome run = Tool.Run(
                $"run {Small} --set interleaver.rows=3 --unpaced --seed 1 --send",
                _scratch.Write("in", file),
                "--receive",
                _scratch["live"],
                "--record",
                _scratch["link"]
            )
            .Expect(0);
        Tool.Run("replay", _scratch["link.sigmf-meta"], "--receive", _scratch["again"], "--report", _scratch["plots"])
            .Expect(0);
        Assert.Contains("as 4 transfer frames", run.Output, StringComparison.Ordinal);
        Assert.Equal(file, File.ReadAllBytes(_scratch["live"]));
        Assert.Equal(file, File.ReadAllBytes(_scratch["again"]));
        Assert.True(File.Exists(_scratch["plots/slots.svg"]));
    }

    [Fact]
    public void MissingFramesAreNamed()
    {
        // The beam is blocked for the fifth and sixth codewords, which hold bits 30,104 to 45,156.
        Outcome run = Tool.Run(
                $"run {Small} --unpaced --seed 1 "
                    + $"--json{Tool.Set("channel.blockage.period=242.7ms channel.blockage.duration=80.9ms")} --send",
                _scratch.Write("in", Plain.Bytes(8000)),
                "--receive",
                _scratch["out"]
            )
            .Expect(1);
        Assert.Contains("Missing transfer frames, counted from 0: 7-11.", run.Error, StringComparison.Ordinal);
        Assert.Equal(
            [7, 8, 9, 10, 11],
            run.Json["file"]!["transferFrames"]!["missing"]!.AsArray().Select(number => (int)number!)
        );
        Assert.Equal(["in", "out.partial"], _scratch.Names);
    }

    [Theory]
    [InlineData(1001, "Pad the file by 499 bytes, or set frame.bytes=1001")]
    [InlineData(0, "nothing to send")]
    public void AFileThatIsNotWholeFramesIsRefusedAndNothingIsWritten(int bytes, string reason)
    {
        Outcome outcome = Tool.Run(
            $"generate {Small} --send",
            _scratch.Write("in", new byte[bytes]),
            "--symbols",
            _scratch["symbols"]
        );
        Assert.Contains(reason, outcome.Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal(["in"], _scratch.Names);
    }

    [Theory]
    [InlineData("run ccsds-hpe --set modulation.order=2", "4, 8, 16")]
    [InlineData("run ccsds-hpe --set modulation.repeat=5", "1, 2, 3, 4, 8")]
    [InlineData("run ccsds-hpe --set interleaver.rows=10 --set interleaver.step=100", "a multiple of 252")]
    [InlineData("run ccsds-hpe --set interleaver.rows=1000 --set interleaver.step=2520", "2^29 slots")]
    [InlineData("run ccsds-hpe --set modulation.slotTime=1ns --set frontEnd.sampleRate=5MS/s", "0.005 samples")]
    [InlineData("run ccsds-hpe --set channel.jitter=1ms", "up to a slot")]
    [InlineData(
        "run ccsds-hpe --set channel.detector=counting --set frontEnd.frequency=70MHz",
        "analogue on a subcarrier"
    )]
    [InlineData("sweep ccsds-hpe --snr 3", "Give --photons")]
    [InlineData("sweep ccsds-hpe --photons 0", "out of range")]
    [InlineData("sweep ook-polar --photons 2", "needs a photon counter")]
    [InlineData("generate --symbols x", "the profile ccsds-hpe")]
    [InlineData("generate ccsds-hpe", "--out")]
    [InlineData("budget ccsds-hpe", "budget.range")]
    [InlineData("replay x --time-unit ps", "needs --time-tags")]
    [InlineData("replay x --time-tags --profile ook-polar", "the profile ccsds-hpe")]
    public void WhatCannotWorkIsRefusedWithItsCause(string command, string reason) =>
        Assert.Contains(reason, Tool.Run(command).Expect(2).Error, StringComparison.Ordinal);

    [Fact]
    [Trait("Category", "Slow")]
    public void TheDashboardShowsThePhotonsThatAreSet()
    {
        using var link = new ServedLink(
            _scratch,
            "run ccsds-hpe --seed 1 --set modulation.order=16 --set frontEnd.sampleRate=2MS/s"
        );
        link.Await(status => (double?)status["recent"]?["signalPhotons"] is > 2.6 and < 3.3);
        Assert.Equal(HttpStatusCode.BadRequest, link.Post("controls", """{ "snrDb": 3 }""").Status);
        Assert.Equal(
            6,
            (double)link.Post("controls", """{ "signalPhotons": 6 }""").Json["controls"]!["signalPhotons"]!
        );
        JsonNode after = link.Await(status => (double?)status["recent"]?["signalPhotons"] is > 5.5 and < 6.5);
        Assert.Equal("slots", (string?)after["scope"]!["kind"]);
    }

    public void Dispose() => _scratch.Dispose();
}
