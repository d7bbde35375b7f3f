using System.Text.Json.Nodes;

namespace FsoLink.Tests.Cli;

public sealed class CodeCommandTests : IDisposable
{
    private static readonly int[] Order16 = [0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15];

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("channel.snrDb=4.9", 1.1892)]
    [InlineData("channel.snrDb=5.1", 1.1727)]
    [InlineData("channel.snrDb=8 code.switchSnrDb=10", 1.1892)]
    [InlineData("channel.snrDb=8 code.designSnrDb=2", 1.1892)]
    public void StpoSwitchesItsBaseWithTheDesignSnr(string settings, double beta) =>
        Assert.Equal(beta, Tool.Run("code --json" + Tool.Set(settings)).Expect(0)["beta"]);

    [Theory]
    [InlineData("ga")]
    [InlineData("bhattacharyya")]
    [InlineData("monte-carlo")]
    public void EveryConstructionGivesAGoodCodeForTheFadingChannel(string construction)
    {
        // The polarisation weight gives 0.018 here.
        string settings = Tool.Set(
            $"code.construction={construction} channel.rytovVariance=3.5 channel.memory=independent"
        );
        Assert.InRange(
            (double)Experiments.ReferenceCurveTests.Point($"--snr 8 --errors 200{settings}")["fer"]!,
            0.008,
            0.03
        );
    }

    [Fact]
    public void TheStpoProcedureGivesThePapersTable2()
    {
        Outcome outcome = Tool.Run(
                "code --stpo --json"
                    + Tool.Set("code.n=16 channel.rytovVariance=3.5 channel.snrDb=5 code.trials=400000")
            )
            .Expect(0);
        Dictionary<string, int?> winners = outcome.Json["openPairs"]!
            .AsArray()
            .ToDictionary(pair => pair!["pair"]!.ToJsonString(), pair => (int?)pair!["moreReliable"]);
        Assert.Equal((3, 3, 9, 7), (winners["[3,4]"], winners["[3,8]"], winners["[6,9]"], winners["[7,12]"]));
        Assert.Equal((1, 0), (outcome["betaLow"], outcome["contradictedPairs"]));
        Assert.Equal(1.3247, outcome["betaHigh"], 1e-4);
    }

    [Theory]
    [InlineData("16\nawgn\n*\n15 14 13 11 7 12 10 9 6 5 3 8 4 2 1 0\n")]
    [InlineData("\uFEFF# worst first\r\n0,1,2,4,8,3,5,6,\r\n9,10,12,7,11,13,14,15,\r\n")]
    [InlineData("[0; 1; 2; 4; 8; 3; 5; 6; 9; 1.0e+01; 12; 7; 11; 13; 14; 15]")]
    [InlineData("0 1 2 4 8 16 3 5 6 9 10 17 12 18 20 7 24 11 13 19 14 21 22 25 26 28 15 23 27 29 30 31")]
    public void SequenceFilesReadInEitherDirection(string text) =>
        Assert.Equal(Order16, Order(Read(text).Expect(0).Json));

    [Theory]
    [InlineData("0 1 2 3", "4 positions")]
    [InlineData("0 1 2 4 8 3 5 6\n9 10 12 7 11 13 14 14", "line 2: position 14 is listed twice")]
    [InlineData("1 2 3 4 5 6 7 8 9 10 11 12 13 14 15\n\n16", "line 3: '16'")]
    [InlineData("0 1 2 x", "'x'")]
    public void ABadSequenceIsRefusedWithItsLine(string text, string cause) =>
        Assert.Contains(cause, Read(text).Expect(2).Error, StringComparison.Ordinal);

    [Fact]
    public void AnExportReadsBackFromBesideItsProfile()
    {
        JsonNode exported = Tool.Run("code --json --set code.construction=ga --out", _scratch["own.pc"]).Expect(0).Json;
        Assert.Equal(
            Order(exported),
            Order(Tool.Run("code --json", _scratch.Write("p.json", """{"code": {"file": "own.pc"}}""")).Expect(0).Json)
        );
    }

    public void Dispose() => _scratch.Dispose();

    private static IEnumerable<int> Order(JsonNode json) => json["order"]!.AsArray().Select(position => (int)position!);

    private Outcome Read(string text) =>
        Tool.Run("code --json --set code.n=16 --set", "code.file=" + _scratch.Write("sequence.txt", text));
}
