using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.SigMF;
using FsoLink.Runtime;

namespace FsoLink.Tests.Captures;

public sealed class SigMfTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("rf32_le", "0000003F000080BE")]
    [InlineData("rf32_be", "3F000000BE800000")]
    [InlineData("rf64_be", "3FE0000000000000BFD0000000000000")]
    [InlineData("ri32_le", "00000040000000E0")]
    [InlineData("ru32_be", "C000000060000000")]
    [InlineData("ri16_be", "4000E000")]
    [InlineData("ru16_le", "00C00060")]
    [InlineData("ri8", "40E0")]
    [InlineData("ru8", "C060")]
    public void EveryDatatypeIsScaledToFullScale(string datatype, string hex)
    {
        _scratch.Write("x.sigmf-data", Convert.FromHexString(hex));
        Assert.Equal(
            "[[0.5,-0.25]]",
            Inspect($"\"core:datatype\": \"{datatype}\"").Expect(0).Json["head"]!.ToJsonString()
        );
        Assert.Equal(
            "[[[0.5,-0.25]]]",
            Inspect($"\"core:datatype\": \"c{datatype[1..]}\"").Expect(0).Json["head"]!.ToJsonString()
        );
        Assert.Equal(
            "[[0.5],[-0.25]]",
            Inspect($"\"core:datatype\": \"{datatype}\", \"core:num_channels\": 2").Expect(0).Json[
                "head"
            ]!.ToJsonString()
        );
    }

    [Fact]
    public void HeaderBytesTrailingBytesAndGapsAreHonoured()
    {
        _scratch.Write("other.bin", Convert.FromHexString("FFFF" + "4020" + "FF" + "10" + "FFFFFF"));
        const string Captures =
            """{"core:sample_start": 0, "core:header_bytes": 2, "core:global_index": 50}, {"core:sample_start": 2, "core:header_bytes": 1, "core:global_index": 62}""";
        JsonNode json = Inspect(
                "\"core:datatype\": \"ri8\", \"core:trailing_bytes\": 3, \"core:dataset\": \"other.bin\"",
                Captures
            )
            .Expect(0)
            .Json;
        Assert.Equal(
            ("[[0.5,0.25,0.125]]", """[{"sample":2,"dropped":10}]"""),
            (json["head"]!.ToJsonString(), json["gaps"]!.ToJsonString())
        );
        Assert.Null(json["sampleRate"]);
    }

    [Theory]
    [InlineData("", "", "core:datatype is missing")]
    [InlineData("\"core:datatype\": \"rf32\"", "", "_le or _be")]
    [InlineData("\"core:datatype\": 3", "", "core:datatype")]
    [InlineData("\"core:datatype\": \"ri8\", \"core:sample_rate\": -1", "", "core:sample_rate")]
    [InlineData("\"core:datatype\": \"ri8\", \"core:sample_rate\": 1e999", "", "core:sample_rate")]
    [InlineData("\"core:datatype\": \"ri8\", \"core:num_channels\": 1e9", "", "1 to 64")]
    [InlineData("\"core:datatype\": \"ri8\", \"core:dataset\": \"../x\"", "", "same folder")]
    [InlineData("\"core:datatype\": \"ri8\", \"fsolink:version\": 2", "", "Update")]
    [InlineData("\"core:datatype\": \"ri8\"", "{\"core:sample_start\": 2}, {\"core:sample_start\": 1}", "order")]
    [InlineData("\"core:datatype\": \"ri8\"", "{\"core:sample_start\": -2}", "core:sample_start")]
    [InlineData("\"core:datatype\": \"ri8\"", "7", "object")]
    public void MalformedMetadataIsRefusedWithItsCause(string global, string captures, string cause)
    {
        _scratch.Write("x.sigmf-data", new byte[8]);
        Assert.Contains(cause, Inspect(global, captures).Expect(2).Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void TheSpecificationsOwnRecordingReads()
    {
        Outcome outcome = Tool.Run("inspect --json --head 3", Repository.SharedData("captures/sigmf_logo.sigmf-meta"))
            .Expect(0);
        Assert.Equal((48000, 2, 100_000), (outcome["sampleRate"], outcome["channels"], outcome["samples"]));
        Assert.Equal([-1, 2, -2], outcome.Json["head"]![0]!.AsArray().Select(value => (double)value! * 32768));
    }

    [Fact]
    public void ARecordingIsReadableAtEveryMomentAndKeepsItsGaps()
    {
        var link = new LinkMetadata(LinkProfile.Load().ToJsonElement(), null, null);
        using var recorder = new SigMfRecorder(
            _scratch["r"],
            new CaptureInfo("", "", SampleType.Float32(isComplex: true), 2, 1e6) { Link = link },
            overwrite: false
        );
        Assert.Equal(
            (0, true),
            (CaptureFormats.Describe(_scratch["r"]).Samples, CaptureFormats.Describe(_scratch["r"]).IsCutShort)
        );
        recorder.Write([1, 2, 3, 4], 0);
        recorder.Write([5, 6, 7, 8], 1000);
        Assert.Equal(new CaptureSegment(1, 1000), CaptureFormats.Describe(_scratch["r"]).Segments[1]);
        recorder.Write([], 7);
        recorder.Close(framesSent: 3);
        JsonNode json = Tool.Run("inspect --json", _scratch["r.sigmf-data"]).Expect(0).Json;
        Assert.Equal(
            ("[[[1,2],[5,6]],[[3,4],[7,8]]]", 2, false, 3),
            (json["head"]!.ToJsonString(), (int)json["sampleGaps"]!, (bool)json["cutShort"]!, (int)json["framesSent"]!)
        );
    }

    [SkippableFact]
    public void NumPyReadsARecordingByItsMetadata()
    {
        string python = ChildProcess.Python("numpy");
        Outcome run = Tool.Run("run --unpaced --frames 5 --json --record", _scratch["r.sigmf-meta"]).Expect(0);
        _scratch.Write(
            "check.py",
            """
            import json, re, numpy
            meta = json.load(open("r.sigmf-meta"))
            top = meta["global"]
            assert sorted(meta) == ["annotations", "captures", "global"] and meta["captures"][0]["core:sample_start"] == 0
            assert re.fullmatch(r"\d+\.\d+\.\d+", top["core:version"]) and top["core:datatype"] == "rf32_le"
            assert all(sorted(extension) == ["name", "optional", "version"] for extension in top["core:extensions"])
            assert {key.split(":")[0] for key in top} == {"core"} | {extension["name"] for extension in top["core:extensions"]}
            samples = numpy.fromfile("r.sigmf-data", "<f4")
            print(json.dumps({"samples": len(samples), "sum": float(samples.sum(dtype="f8"))}))
            """
        );
        Outcome check = ChildProcess.Run(_scratch.Folder, $"{python} check.py").Expect(0);
        Assert.Equal(run["samples"], check["samples"]);
        Assert.Equal(
            MemoryMarshal
                .Cast<byte, float>(File.ReadAllBytes(_scratch["r.sigmf-data"]))
                .ToArray()
                .Sum(sample => (double)sample),
            check["sum"],
            1e-6
        );
    }

    public void Dispose() => _scratch.Dispose();

    private Outcome Inspect(string global, string captures = "") =>
        Tool.Run(
            "inspect --json",
            _scratch.Write("x.sigmf-meta", $$"""{"global": { {{global}} }, "captures": [{{captures}}]}""")
        );
}
