using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using FsoLink.Experiments;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.Experiments;

[Collection(nameof(Heavy))]
public sealed class ExperimentTests : IDisposable
{
    private const string Uncoded = """
        { "metric": "ber", "target": 1e-3, "errors": 2000, "points": "0:2:30", "set": { "code.kind": "none", "code.k": 128, "channel.fading": "none" },
          "curves": [{ "name": "=full <b>" }, { "name": "half", "set": { "channel.pathGains": "0.5" } }, { "name": "real", "fidelity": "waveform" }] }
        """;

    private readonly Scratch _scratch = new();

    [Fact]
    [Trait("Category", "Slow")]
    public void TheSnrNeededAndTheGapsAreTheClosedFormsAndNamesStayText()
    {
        JsonNode result = Tool.Run("sweep --json", _scratch.Write("e.json", Uncoded), "--out", _scratch["out"])
            .Expect(0)
            .Json;
        Assert.Equal(20 * Math.Log10(-Normal.InvCDF(0, 1, 1e-3)), (double)result["curves"]![0]!["neededDb"]!, 0.12);
        Assert.Equal(6.02, (double)result["gaps"]![0]!["gainDb"]!, 0.12);
        Assert.InRange((double)result["gaps"]![0]!["marginDb"]!, 0.005, 0.1);
        Assert.InRange((double)result["gaps"]![1]!["gainDb"]!, 0, 1);

        Assert.Contains(
            "=full <b>, closed form",
            XDocument.Load(_scratch["out/plot.svg"]).Root!.Value,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("<b>", File.ReadAllText(_scratch["out/report.html"]), StringComparison.Ordinal);
        Assert.StartsWith(
            "\"'=full <b>\",ook-polar,symbol,1,",
            File.ReadAllLines(_scratch["out/results.csv"])[1],
            StringComparison.Ordinal
        );
        Assert.Contains(
            "--force",
            Tool.Run("sweep --seed 2", _scratch["e.json"], "--out", _scratch["out"]).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AnExperimentThatIsStoppedAgainAndAgainEndsWithTheSameCounts()
    {
        Experiment experiment = new ExperimentFile(
            "e",
            PartCatalog.BuiltIn,
            name => LinkProfile.Load(),
            profile => profile
        ).Parse(
            JsonElement.Parse(
                """
                { "errors": 1e9, "maxFrames": 40000, "points": [8, 9], "curves": [{ "set": { "channel.rytovVariance": 1 } }] }
                """
            )
        );
        string whole = ExperimentReport
            .Run(experiment, new RunPlace(null, Overwrite: false), (_, _) => { }, CancellationToken.None)
            .ToCsv();
        for (int calls = 1; ; calls++)
        {
            using var stop = new CancellationTokenSource();
            int left = calls;
            IStudyResult result = ExperimentReport.Run(
                experiment,
                new RunPlace(_scratch["out"], Overwrite: false),
                (_, _) => (--left == 0 ? stop : null)?.Cancel(),
                stop.Token
            );
            if (!result.Interrupted)
            {
                Assert.Equal(whole, result.ToCsv());
                Assert.True(calls > 1);
                return;
            }
        }
    }

    [Fact]
    public void AResumedHardwareSweepKeepsTheSnrThatItMeasured()
    {
        string path = _scratch.Write(
            "e.json",
            """{ "errors": 1e9, "maxFrames": 300, "points": [9, 14], "curves": [{ "fidelity": "hardware" }] }"""
        );
        Experiment experiment = new ExperimentFile(
            "e",
            PartCatalog.BuiltIn,
            _ => LinkProfile.Load(),
            profile => profile
        ).Parse(JsonElement.Parse(File.ReadAllText(path)));
        Experiment firstPoint = experiment with { Curves = [experiment.Curves[0] with { Points = ["9"] }] };
        SweepPoint[] Run(Experiment part)
        {
            var checkpoint = new Checkpoint(_scratch["out"], experiment, startAfresh: false);
            ExperimentResult result = new RunPlace(null, false).Run(part, checkpoint, (_, _) => { }, default);
            return [.. result.Curves[0].Select(point => point.Point)];
        }

        SweepPoint before = Assert.Single(Run(firstPoint));

        // It is marked in the checkpoint, so that a point that was measured again cannot pass for one that was kept.
        JsonNode saved = JsonNode.Parse(File.ReadAllText(_scratch["out/progress.json"]))!;
        saved["points"]!["0/9"]!["measuredSnrDb"] = (double)saved["points"]!["0/9"]!["measuredSnrDb"]! + 100;
        _scratch.Write("out/progress.json", saved.ToJsonString());
        SweepPoint[] resumed = Run(experiment);
        Assert.Equal(before.MeasuredSnrDb + 100, resumed[0].MeasuredSnrDb);
        Assert.Equal(14, resumed[1].MeasuredSnrDb!.Value, 1.0);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void APlainSweepResumesToo()
    {
        string sweep = $"sweep bpsk-awgn --ebn0 3,2,3 --errors 1e9 --max-frames 1e5 --json --out {_scratch["out"]}";
        var options = new SweepOptions
        {
            Points = [3, 2, 3],
            Axis = SweepAxis.EbN0,
            FrameErrors = 1_000_000_000,
            MaxFrames = 100_000,
        };
        Assert.True(
            (bool)
                Tool.Run(host => host with { Stop = new CancellationToken(canceled: true) }, sweep).Expect(1).Json[
                    "interrupted"
                ]!
        );

        // Stopped by its own progress, since a fast machine would finish before a timer.
        using var stop = new CancellationTokenSource();
        var stopped = new ResumableSweep(
            new LinkParts(LinkProfile.Load("bpsk-awgn")),
            options,
            new RunPlace(_scratch["out"], Overwrite: false)
        );
        stopped.Save(stopped.Run((share, _) => (share > 0 ? stop : null)?.Cancel(), stop.Token));
        Assert.InRange(
            Tool.Run(host => host with { Stop = stop.Token }, sweep).Expect(1).Json["points"]![0]![
                "frames"
            ]!.GetValue<long>(),
            1,
            options.MaxFrames
        );

        SweepPoint[] whole = [.. Sweep.Run(LinkProfile.Load("bpsk-awgn"), options)];
        Assert.Equal(
            whole.Select(point => point.BitErrors),
            Tool.Run(sweep).Expect(0).Json["points"]!.AsArray().Select(point => (long)point!["bitErrors"]!)
        );
        Assert.Contains("--force", Tool.Run(sweep).Expect(2).Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("interleaver.span", """["0", "50ms"]""")]
    [InlineData("channel.fading", """["exponential", "none"]""")]
    [InlineData("channel.rytovVariance", "\"2:-1.9:0.1\"")]
    public void AnySettingCanBeTheAxis(string key, string points)
    {
        string file = _scratch.Write(
            "e.json",
            $$"""{ "axis": "{{key}}", "points": {{points}}, "maxFrames": 2000, "curves": [{ "set": { "channel": { "snrDb": 14, "rytovVariance": 1 } } }] }"""
        );
        double[] rates =
        [
            .. Tool.Run("sweep --json", file, "--out", _scratch["out"]).Expect(0).Json["curves"]![0]!["points"]!
                .AsArray()
                .Select(point => (double)point!["fer"]!)
                .Order(),
        ];
        Assert.InRange(rates[1], Math.Max(0.03, 10 * rates[0]), 0.5);
    }

    [Theory]
    [InlineData("""{ "curves": [] }""", "at least one curve")]
    [InlineData("""{ "curves": [{}] }""", "needs 1 to")]
    [InlineData("""{ "pionts": [1], "curves": [{}] }""", "Did you mean points")]
    [InlineData("""{ "points": [1], "curves": [{}, { "set": { "code.n": 1000 } }] }""", "code.n cannot be 1000")]
    [InlineData("""{ "points": [1], "curves": [{}], "gaps": [{ "of": "a", "over": "b" }] }""", "must name a curve")]
    [InlineData("""{ "formatVersion": 2, "curves": [{}] }""", "Update FsoLink")]
    public void ABadExperimentIsRefusedBeforeAnythingRuns(string text, string reason)
    {
        Assert.Contains(
            reason,
            Tool.Run("sweep", _scratch.Write("e.json", text), "--out", _scratch["out"]).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Equal(["e.json"], _scratch.Names);
    }

    [Theory]
    [InlineData("channel.fading=none", 10, 300)]
    [InlineData("channel.rytovVariance=0.36", 14, 6000)]
    [Trait("Category", "Slow")]
    public void TheIntervalsCoverTheClosedFormAboutNineteenTimesInTwenty(string channel, double snrDb, int frames)
    {
        const int Runs = 150;
        LinkProfile profile = LinkProfile.Load().With("code.kind=none", channel);
        double ber = ClosedForm.Ber(new LinkParts(profile))!(snrDb);
        SweepPoint[] points =
        [
            .. Enumerable
                .Range(0, Runs)
                .Select(seed =>
                    Sweep.Run(
                        profile,
                        new SweepOptions
                        {
                            Points = [snrDb],
                            FrameErrors = long.MaxValue,
                            MaxFrames = frames,
                            Seed = (ulong)seed,
                        }
                    )[0]
                ),
        ];
        Assert.InRange(points.Count(point => point.BerLow <= ber && ber <= point.BerHigh), 0.9 * Runs, 0.995 * Runs);
        if (frames == 300)
        {
            double fer = 1 - Math.Pow(1 - Plain.Q(Math.Sqrt(10)), 1024);
            Assert.InRange(
                points.Count(point => point.FerLow <= fer && fer <= point.FerHigh),
                0.9 * Runs,
                0.995 * Runs
            );
        }
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void EveryFigureLoadsAndOneIsReproduced()
    {
        Assert.All(ExperimentFile.BuiltInNames, name => Assert.NotEmpty(ExperimentFile.BuiltIn(name).Curves));
        JsonNode gaps = Tool.Run("reproduce eglc-1a --quick --json").Expect(0).Json["figures"]!["eglc-1a"]!["gaps"]!;
        Assert.All(gaps.AsArray(), gap => Assert.InRange((double)gap!["gainDb"]!, 0.5, 10));
    }

    public void Dispose() => _scratch.Dispose();
}
