using FsoLink.Runtime.Catalog.Codes.Ldpc;

namespace FsoLink.Tests.Runtime;

public sealed class MatrixFileTests : IDisposable
{
    private const string Padded = "4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 2\n1 0\n2 0\n1 2 3\n2 4 0\n";

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData(Padded)]
    [InlineData(
        "\uFEFF# bits, checks\r\n4 2\r\n2 3\r\n\r\n1 2 1 1\r\n3 2 % degrees\r\n1\r\n2\t1\r\n1\r\n2\r\n3 2 1\r\n2 4"
    )]
    [InlineData("4 2 1\n\n0 0 0 -1\n-1 0 -1 0\n\n1 1 1 1\n")]
    public void EveryFormReadsAndExportsAsTheSameAlist(string text)
    {
        Read(text, "--out", _scratch["out.alist"]).Expect(0);
        Assert.Equal(Padded, File.ReadAllText(_scratch["out.alist"]));
    }

    [Fact]
    public void AShiftMovesTheOnesToTheRight() =>
        Assert.Equal(
            [
                [1, 3],
                [2, 4],
                [0, 5],
            ],
            MatrixFile.Parse("2 1 3\n1 0\n", "").Rows
        );

    [Theory]
    [InlineData("", "line 1: the file ends")]
    [InlineData("4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 3\n", "line 6: a check cannot be 3")]
    [InlineData("4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 1\n", "line 6: a check is listed twice")]
    [InlineData("4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 2\n1 0\n2 0\n1 2 4\n2 4 0\n", "line 9: check 1 lists other bits")]
    [InlineData("4 2\n2 3\n1 2 x 1\n", "line 3: 'x'")]
    [InlineData(Padded + "7\n", "line 11: there are more")]
    [InlineData("2000000000 2\n", "line 1: the number of bits")]
    [InlineData("4 2 100000\n", "line 1: the circulant size")]
    [InlineData("3 2 4\n0 1\n2 3 0 1\n", "line 2: a block row needs 3")]
    [InlineData("3 1 4\n0 1 2\n\n0 1 1\n", "line 4: puncturing")]
    [InlineData("2 2 1\n0 -1\n-1 0\n", "no room")]
    public void AMalformedFileIsRefusedWithItsLine(string text, string cause) =>
        Assert.Contains(cause, Read(text).Expect(2).Error, StringComparison.Ordinal);

    [SkippableTheory]
    [InlineData("CCSDS_64_128", 64, null)]
    [InlineData("DEBUG_6_3", 3, null)]
    [InlineData("WIFI_540_648", 540, 27)]
    [InlineData("WIMAX_288_576", 288, 24)]
    public void PublishedMatricesCarryALinkWhoseRecordingOutlivesThem(string name, int k, int? circulantSize)
    {
        Outcome code = Read(File.ReadAllText(Repository.SharedData($"codes/{name}.alist"))).Expect(0);
        Assert.Equal((k, circulantSize), ((int)code["k"], (int?)code.Json["circulantSize"]));
        Tool.Run(
                "run --unpaced --seed 1 --frames 20 --set code.kind=ldpc --require fer==0 --set",
                "code.file=" + _scratch["h"],
                "--record",
                _scratch["r"]
            )
            .Expect(0);
        File.Delete(_scratch["h"]);
        Assert.Equal(20, Tool.Run("replay --json", _scratch["r"]).Expect(0)["framesReceived"]);
    }

    public void Dispose() => _scratch.Dispose();

    private Outcome Read(string text, params string[] more) =>
        Tool.Run("code --json --set code.kind=ldpc --set", ["code.file=" + _scratch.Write("h", text), .. more]);
}
