using System.Text.Json.Nodes;

namespace FsoLink.Tests.Cli;

public sealed class FileTransferTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData(0, "")]
    [InlineData(1, "")]
    [InlineData(56, "")]
    [InlineData(200_000, "interleaver.span=50ms channel.rytovVariance=1")]
    [InlineData(1001, "code.n=16 code.k=3")]
    public void AFileArrivesWholeLiveAndFromTheRecording(int length, string settings)
    {
        byte[] bytes =
        [
            .. Plain.Bytes(length / 2),
            .. Enumerable.Repeat((byte)0x80, length % 2),
            .. new byte[length / 2],
        ];
        Outcome outcome = Tool.Run(
                $"run --unpaced --seed 1 --json{Tool.Set(settings)} --send",
                _scratch.Write("in", bytes),
                "--receive",
                _scratch["out"],
                "--record",
                _scratch["r"]
            )
            .Expect(0);
        Tool.Run("replay", _scratch["r"], "--receive", _scratch["again"]).Expect(0);
        Assert.Equal(bytes, File.ReadAllBytes(_scratch["out"]));
        Assert.Equal(bytes, File.ReadAllBytes(_scratch["again"]));
        Assert.True((bool)outcome.Json["file"]!["verified"]!);
        Assert.Null(outcome.Json["ber"]);
        Assert.Equal(["again", "in", "out", "r.sigmf-data", "r.sigmf-meta"], _scratch.Names);
    }

    [Fact]
    public void TheNamedRangesAreExactlyWhatIsMissing()
    {
        byte[] bytes = [.. Plain.Bytes(30_000).Select(value => (byte)(value | 1))];
        Outcome outcome = Tool.Run(
                "run --unpaced --seed 1 --json --set channel.snrDb=8 --send",
                _scratch.Write("in", bytes),
                "--receive",
                _scratch["out"]
            )
            .Expect(1);
        JsonArray ranges = outcome.Json["file"]!["missingRanges"]!.AsArray();
        foreach (JsonNode? range in ranges)
        {
            bytes.AsSpan((int)range!["start"]!..(int)range["end"]!).Clear();
        }

        byte[] partial = File.ReadAllBytes(_scratch["out.partial"]);
        Array.Resize(ref partial, bytes.Length);
        Assert.Equal(bytes, partial);
        Assert.Contains(
            $"{ranges[0]!["start"]}-{(int)ranges[0]!["end"]! - 1}",
            outcome.Error,
            StringComparison.Ordinal
        );
        Assert.False(File.Exists(_scratch["out"]));
    }

    [Fact]
    public void AFileWhoseEndNeverCameIsNotWhole()
    {
        Tool.Run("generate --send", _scratch.Write("in", Plain.Bytes(5600)), "--out", _scratch["g.f32"]).Expect(0);
        _scratch.Write("g.f32", File.ReadAllBytes(_scratch["g.f32"]).AsSpan(0, 4 * 2432 * (8 + 100)));
        _scratch.Write("out", "precious");
        Assert.Contains(
            "5600-end",
            Tool.Run("replay --force", _scratch["g.f32"], "--receive", _scratch["out"]).Expect(1).Error,
            StringComparison.Ordinal
        );
        Assert.Equal("precious", File.ReadAllText(_scratch["out"]));
    }

    [Fact]
    public void ARecordingOfTheTestPayloadHoldsNoFile()
    {
        Tool.Run("generate --frames 3 --out", _scratch["g.f32"]).Expect(0);
        Tool.Run("replay", _scratch["g.f32"], "--receive", _scratch["out"]).Expect(1);
        Assert.Equal(["g.f32"], _scratch.Names);
    }

    public void Dispose() => _scratch.Dispose();
}
