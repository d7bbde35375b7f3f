using System.Globalization;
using System.Text;

namespace FsoLink.Tests.Cli;

public sealed class LogTests : IDisposable
{
    // The beam is blocked from 3.5 s to 6 s, and from 9.5 s to 12 s.
    private static readonly string BlockedRun =
        "run --unpaced --seed 1 --duration 14s --json"
        + Tool.Set("frontEnd.sampleRate=500kS/s channel.fading=none channel.snrDb=15")
        + Tool.Set("channel.blockage.period=6s channel.blockage.duration=2.5s");

    private readonly Scratch _scratch = new();

    private string Log => _scratch["link.csv"];

    [Fact]
    public void EachSecondOfSignalHasARowHoweverFastItGoesBy()
    {
        DateTime start = DateTime.UtcNow.AddSeconds(-1);
        Outcome run = Tool.Run(
                BlockedRun + " --arm" + Tool.Set("laser.driver=simulated laser.maxCurrent=60mA"),
                "--log",
                Log
            )
            .Expect(0);
        string[][] rows = [.. File.ReadLines(Log).Select(line => line.Split(','))];
        string[] Column(string name) => [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];
        double At(string name, Index row) => double.Parse(Column(name)[row], CultureInfo.InvariantCulture);

        Assert.Equal(
            [.. Enumerable.Range(1, 14), 14],
            Enumerable.Range(0, rows.Length - 1).Select(row => (int)At("seconds", row))
        );
        Assert.Equal(
            ["up", "down", "up", "down", "ended"],
            [Column("state")[2], Column("state")[4], Column("state")[7], Column("state")[10], Column("state")[^1]]
        );
        Assert.InRange(
            DateTimeOffset.Parse(Column("utc")[0], CultureInfo.InvariantCulture).UtcDateTime,
            start,
            DateTime.UtcNow
        );

        // The fifth second lies within the first outage, whose losses are there already.
        Assert.Equal((At("seconds", 4) - 3.5) / (2432 / 500e3), At("framesLost", 4), 6.0);
        Assert.Equal((1, 1, ""), (At("fer", 4), At("outages", 4), Column("snrDb")[4]));
        Assert.InRange(At("levelDbfs", 1) - At("levelDbfs", 4), 10, 16);
        Assert.Equal((0, 0), (At("fer", 1), At("ber", 1)));
        Assert.Equal(15, At("snrDb", 1), 1.0);
        Assert.Equal(
            ("off", 25, "none"),
            (Column("laser1Output")[^1], At("laser1Temperature", ^1), Column("laser2Output")[0])
        );
        Assert.Equal(("on", 0.03), (Column("laser1Output")[3], At("laser1Current", 3)));
        Assert.Equal(2.5, run["longestOutageSeconds"], 0.02);
        Assert.Equal(9.0 / 14, run["availability"], 0.003);
        Assert.All(["framesReceived", "framesLost", "outages", "availability"], field =>
            Assert.Equal(run[field], At(field, ^1), 1e-8)
        );
    }

    [Fact]
    public void ALogThatACrashCutShortTakesTheNextRunAndIsReported()
    {
        Outcome run = Tool.Run(BlockedRun, "--log", Log).Expect(0);
        string[] lines = File.ReadAllLines(Log);
        string kept = string.Join('\n', lines[..9]) + "\n" + lines[9][..60];
        File.WriteAllText(Log, kept);
        Tool.Run(BlockedRun, "--log", Log).Expect(0);
        Assert.StartsWith(kept + "\n20", File.ReadAllText(Log), StringComparison.Ordinal);

        Outcome report = Tool.Run("report --json", Log, "--out", _scratch["plots"]).Expect(0);
        double receivedBeforeCrash = double.Parse(lines[8].Split(',')[8], CultureInfo.InvariantCulture);
        Assert.Equal((2, 1, 3), (report["runs"], report["runsUnfinished"], report["outages"]));
        Assert.Equal(1, report["rowsCutShort"]);
        Assert.Equal(run["framesReceived"] + receivedBeforeCrash, report["framesReceived"]);
        Assert.Equal(1 - 7.5 / 22, report["availability"], 0.005);
        Assert.Equal(
            ["availability.svg", "errors.svg", "level.svg", "snr.svg"],
            Directory.GetFiles(_scratch["plots"]).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public void ALogReadsTheSameAfterASpreadsheetSavedIt()
    {
        Tool.Run(BlockedRun, "--log", Log).Expect(0);
        Outcome plain = Tool.Run("report --json", Log).Expect(0);
        IEnumerable<string> german = File.ReadLines(Log).Select(line => line.Replace(',', ';').Replace('.', ','));
        File.WriteAllLines(_scratch["saved.csv"], ["sep=;", .. german, ";;;"], Encoding.Unicode);
        Outcome saved = Tool.Run("report --json", _scratch["saved.csv"]).Expect(0);
        Assert.All(["signalSeconds", "fer", "availability", "outages"], field =>
            Assert.Equal(plain[field], saved[field])
        );
    }

    [Fact]
    public void AVersion1LogIsStillReportedAndTakesAnotherRun()
    {
        File.Copy(Repository.Sample("v1/log.csv"), Log);
        Outcome stored = Tool.Run("report --json", Log).Expect(0);
        Assert.Equal((1, 1), (stored["runs"], stored["outages"]));
        Assert.Equal(1.5, stored["longestOutageSeconds"], 0.02);
        Tool.Run("run --unpaced --seed 1 --frames 10 --log", Log).Expect(0);
        Assert.Equal(stored["framesReceived"] + 10, Tool.Run("report --json", Log).Expect(0)["framesReceived"]);
    }

    [Fact]
    public void ARowOfSumsIsNotTakenForAnotherRun()
    {
        string sums = "Total,25," + string.Concat(Enumerable.Repeat(",9", 20));
        _scratch.Write("link.csv", File.ReadAllText(Repository.Sample("v1/log.csv")) + sums);
        Assert.Contains("line 8: its state", Tool.Run("report", Log).Expect(2).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void AnotherCsvIsNeitherAddedToNorReported()
    {
        _scratch.Write("link.csv", "time,volts\n0,1\n");
        Assert.Contains(
            "another name",
            Tool.Run("run --frames 1 --log", Log).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Contains("not a link's log", Tool.Run("report", Log).Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal("time,volts\n0,1\n", File.ReadAllText(Log));
    }

    public void Dispose() => _scratch.Dispose();
}
