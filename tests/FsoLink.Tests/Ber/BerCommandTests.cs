using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using FsoLink.Captures;
using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber;
using static FsoLink.Tests.Ber.MadeSignal;

namespace FsoLink.Tests.Ber;

public sealed class BerCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly int[] _bits = Plain.Bits(new Random(5), 1200);

    public void Dispose() => _scratch.Dispose();

    [SkippableFact]
    [Trait(Plain.Category, "Slow")]
    public void DecodesRealLightFromFibre()
    {
        string file = Repository.SharedData("light/fibre_ook.mat");
        Outcome outcome = Tool.Run(
                "ber --json --variable PAMsymRx --samples-per-symbol 1 --reference-variable PAMsymTx",
                file,
                "--reference",
                file
            )
            .Expect(0);
        Assert.InRange(outcome["ser"], 0, 1e-4);
        Assert.InRange(outcome["symbols"], 900_000, 984_020);
    }

    [SkippableFact]
    [Trait(Plain.Category, "Slow")]
    public void DecodesRealLightFromUnderWaterWithNoRate()
    {
        string file = Repository.SharedData("light/underwater_pam8.mat");
        Outcome outcome = Tool.Run("ber --json --variable PAMRxSig --reference-variable PAMsymTx", file).Expect(0);
        Assert.InRange(outcome["ser"], 0, 1.2e-4);
        Assert.InRange(outcome["symbols"], 100_000, 103_744);
        Assert.Equal(8, outcome["levels"]);
        Assert.Equal(8, outcome["samplesPerSymbol"], 1e-3);
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("", "\r\n")]
    [InlineData("", ", ")]
    [InlineData("bit\n", "\n")]
    public void AReferenceOfBitsRepeatsAndIsGroupedAsTheSignalShows(string header, string separator)
    {
        string reference = _scratch.Write("sent.txt", header + string.Join(separator, _bits));
        Outcome outcome = Tool.Run("ber --json", RepeatedPam4(), "--reference", reference).Expect(0);
        Assert.Equal(("reference", 4, 11), ((string?)outcome.Json["pattern"], outcome["levels"], outcome["bitErrors"]));
    }

    [Fact]
    public void AReferenceOfSymbolsHasAnyScaleAndMayComeBeforeTheMapping()
    {
        string levels = _scratch.Write(
            "levels.csv",
            string.Join('\n', Pam(_bits, 2).Select(level => $"{(int)Math.Round(3 * level)}.0"))
        );
        string words = _scratch.Write(
            "words.csv",
            string.Join('\n', _bits.Chunk(2).Select(pair => 2 * pair[0] + pair[1]))
        );
        Assert.Equal(11, Tool.Run("ber --json", RepeatedPam4(), "--reference", levels).Expect(0)["bitErrors"]);
        Assert.Equal(11, Tool.Run("ber --json", RepeatedPam4(), "--reference", words).Expect(0)["bitErrors"]);
    }

    [Fact]
    public void BlurredBitsAreNotTakenForPamAtALowerRate()
    {
        int[] bits = Plain.Bits(new Random(2), 30_000);
        string capture = _scratch.Save(Slow(Slow(Pam(bits), 1.5), 1), 0.005);
        Outcome outcome = Tool.Run(
                "ber --json",
                capture,
                "--reference",
                _scratch.Write("sent.txt", string.Concat(bits))
            )
            .Expect(0);
        Assert.Equal((2, 1, 0), (outcome["levels"], outcome["samplesPerSymbol"], outcome["bitErrors"]));
    }

    [Fact]
    public void RandomBitsExitOneButHaveAnEyeAndAQ()
    {
        string capture = _scratch.Save(Hold(Pam(Plain.Bits(new Random(1), 10_000)), 4), 0.2);
        Outcome outcome = Tool.Run("ber --json", capture, "--report", _scratch["plots"]).Expect(1);
        Assert.Contains("No pattern found", outcome.Error, StringComparison.Ordinal);
        Assert.Null(outcome.Json["pattern"] ?? outcome.Json["ber"]);
        Assert.Equal(20, outcome["qFactorDb"], 0.5);
        Assert.Equal(
            ["eye-before.svg", "levels.svg"],
            Directory.GetFiles(_scratch["plots"]).Select(Path.GetFileName).Order()
        );
    }

    [Theory]
    [InlineData(50_000, 0)]
    [InlineData(50_000, 1)]
    [InlineData(3, 1)]
    public void SilenceExitsOne(int samples, double sigma) =>
        Assert.Contains(
            "No pattern found",
            Tool.Run("ber", _scratch.Save(new double[samples], sigma)).Expect(1).Error,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData(31)]
    [InlineData(1200)]
    public void AWrongReferenceExitsOne(int bits)
    {
        string reference = _scratch.Write("wrong.txt", string.Concat(Plain.Bits(new Random(6), bits)));
        Assert.Null(Tool.Run("ber --json", RepeatedPam4(), "--reference", reference).Expect(1).Json["ber"]);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void JudgesRequirementsAndFecLimits()
    {
        string capture = _scratch.Save(Hold(Pam(WithErrors(Prbs15(10_000), 10))), 0.05);
        Outcome met = Tool.Run("ber --require ber<3.8e-3,slips==0 --rate 5.37MS/s", capture).Expect(0);
        Assert.Contains("over 2.2e-4, under 3.8e-3, under 2e-2", met.Output, StringComparison.Ordinal);
        Plain.Near(1e6, Tool.Run("ber --json --rate 5.37MS/s --symbol-rate 1.01MBd", capture)["symbolRate"], 1e-4);
        Assert.Contains(
            "bitErrors is 10",
            Tool.Run("ber --require bitErrors<10", capture).Expect(1).Error,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("--require fer<1", "names no figure")]
    [InlineData("--equalizer custom", "Allowed: auto, none, linear, dfe, volterra.")]
    [InlineData("--symbol-rate 1MBd", "has no sample rate")]
    [InlineData("--from 1ms", "has no sample rate")]
    [InlineData("--rate 1MS/s --symbol-rate 2MBd", "0.5 samples a symbol")]
    [InlineData("--rate 4MS/s --symbol-rate 1MBd --samples-per-symbol 5", "Give one of them")]
    [InlineData("--reference CAPTURE", "not a waveform")]
    public void RefusesBadInput(string flags, string message)
    {
        string capture = _scratch.Save(new double[100], 1);
        Outcome outcome = Tool.Run(
            "ber",
            [capture, .. flags.Split(' ').Select(word => word == "CAPTURE" ? capture : word)]
        );
        Assert.Contains(message, outcome.Expect(2).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void TheReportHasEachPlotAndTheResponseOfAKnownEcho()
    {
        double[] sent = Pam(Prbs15(20_000));
        string capture = _scratch.Save(
            [.. sent.Select((level, k) => level + 0.5 * sent.ElementAtOrDefault(k - 1))],
            0.01
        );
        Tool.Run("ber --samples-per-symbol 1", capture, "--report", _scratch["plots"]).Expect(0);
        Assert.All(["eye-before", "eye-after", "levels", "errors", "response"], name =>
            Assert.Equal("svg", XDocument.Load(_scratch[$"plots/{name}.svg"]).Root!.Name.LocalName)
        );
        Assert.All(File.ReadLines(_scratch["plots/response.csv"]).Skip(1), line =>
        {
            double[] row = [.. line.Split(',').Select(double.Parse)];
            var expected = (1 + System.Numerics.Complex.FromPolarCoordinates(0.5, -Math.Tau * row[0])) / 1.5;
            Assert.Equal(20 * Math.Log10(expected.Magnitude), row[1], 0.1);
            Assert.Equal(double.RadiansToDegrees(expected.Phase), row[2], 0.5);
        });
        Assert.Contains(
            "--force",
            Tool.Run("ber", capture, "--report", _scratch["plots"]).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AFolderGivesOneTable()
    {
        _scratch.Save(Hold(Pam(WithErrors(Prbs15(5000), 3))), 0.05, "a.f32");
        _scratch.Write("b.txt", "notes");
        _scratch.Save(new double[5000], 1, "c.f32");
        JsonArray rows = Tool.Run("ber --json", _scratch.Folder).Expect(1).Json["captures"]!.AsArray();
        Assert.Equal([false, true, true], rows.Select(row => row!["problem"] is not null));
        Assert.Equal(3, (double)rows[0]!["result"]!["bitErrors"]!);
        Assert.Equal(4, Tool.Run("ber", _scratch.Folder).Output.TrimEnd().Split('\n').Length);
    }

    [Fact]
    public void KeepsTheFieldsOfItsResult() =>
        Repository.AssertHasFieldsOf(
            "v1/ber.json",
            Tool.Run("ber --json --require ber<1", _scratch.Save(Hold(Pam(Prbs15(3000))), 0.1)).Expect(0).Json
        );

    [Fact]
    public void TakesTheCallersOwnEqualiser()
    {
        using ISampleSource source = CaptureFormats.Describe(RepeatedPam4()).Open();
        BerResult result = BerTester.Run(
            source,
            new BerOptions
            {
                Reference = Reference.Of([.. _bits.Select(bit => (float)bit)]),
                CreateEqualizer = (_, samplesPerSymbol) => new PeakScaler(samplesPerSymbol),
                HasPictures = true,
            }
        );
        Assert.Equal((EqualizerKind.Custom, 11L), (result.Equalizer, result.BitErrors));
    }

    [Theory]
    [InlineData("prbs7", 7, 6)]
    [InlineData("prbs13", 13, 12, 2, 1)]
    [InlineData("prbs31", 31, 28)]
    public void GeneratesTheStandardRecurrence(string name, params int[] stages)
    {
        Tool.Run($"generate --pattern {name} --symbols 70000 --samples-per-symbol 1 --out", _scratch["a.f32"])
            .Expect(0);
        float[] drive = Samples("a.f32");
        Assert.Equal([-1, 1], drive.Distinct().Order());
        Assert.All(Enumerable.Range(stages[0], 70_000 - stages[0]), k =>
            Assert.Equal(drive[k] > 0, stages.Count(stage => drive[k - stage] > 0) % 2 == 1)
        );
    }

    [Theory]
    [InlineData("", 2, 4)]
    [InlineData("--levels 4 --pulse rrc --samples-per-symbol 2.7", 4, 2.7)]
    [InlineData("--levels 16 --mapping natural --pulse rc --roll-off 0.5 --rate 1GS/s --symbol-rate 125MBd", 16, 8)]
    [InlineData("--manchester --invert --samples-per-symbol 5.37", 2, 5.37)]
    [Trait("Category", "Slow")]
    public void ReadsWhatItGenerates(string flags, int levels, double samplesPerSymbol)
    {
        Tool.Run($"generate --pattern prbs15 --symbols 8000 {flags} --out", _scratch["a.wav"]).Expect(0);
        Outcome outcome = Tool.Run("ber --json", _scratch["a.wav"]).Expect(0);
        Assert.Equal(
            ("prbs15", levels, 0),
            ((string?)outcome.Json["pattern"], outcome["levels"], outcome["bitErrors"])
        );
        Assert.Equal(flags.Contains("--invert", StringComparison.Ordinal), (bool)outcome.Json["inverted"]!);
        Plain.Near(samplesPerSymbol, outcome["samplesPerSymbol"], 1e-4);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    [Trait("Category", "Slow")]
    public void PreEmphasisOpensTheEye(bool isFromTheTester)
    {
        const double TimeConstant = 4;
        double SnrThroughChannel(params string[] flags)
        {
            Tool.Run(
                    "generate --pattern prbs15 --symbols 10000 --rate 4MS/s --force --out",
                    [_scratch["drive.f32"], .. flags]
                )
                .Expect(0);
            string capture = _scratch.Save(
                Slow([.. Samples("drive.f32").Select(value => (double)value)], TimeConstant),
                0.002
            );
            return Tool.Run("ber --json --equalizer none --force", capture, "--report", _scratch["plots"]).Expect(0)[
                "snrDb"
            ];
        }

        string Row(int step)
        {
            var gain =
                1
                / (
                    1
                    - System.Numerics.Complex.FromPolarCoordinates(Math.Exp(-1 / TimeConstant), -Math.Tau * step / 400)
                );
            return FormattableString.Invariant(
                $"{step * 1e4},{20 * Math.Log10(gain.Magnitude)},{double.RadiansToDegrees(gain.Phase) - 7 * step}"
            );
        }

        string analyser = _scratch.Write("s21.csv", string.Join('\n', Enumerable.Range(1, 100).Select(Row)));
        double plain = SnrThroughChannel();
        Assert.InRange(
            SnrThroughChannel("--pre-emphasis", isFromTheTester ? _scratch["plots/response.csv"] : analyser) - plain,
            8,
            60
        );
    }

    [Theory]
    [InlineData("--pattern prbs8", "Allowed: prbs7")]
    [InlineData("--pattern prbs7 --frames 3", "Leave out --frames")]
    [InlineData("--pattern prbs7 --levels 3", "2, 4, 8 or 16")]
    [InlineData("--levels 4", "needs --pattern")]
    public void GenerateRefusesWhatItCannotDo(string flags, string message)
    {
        Assert.Contains(
            message,
            Tool.Run($"generate {flags} --out", _scratch["a.wav"]).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Empty(_scratch.Names);
    }

    private float[] Samples(string name) =>
        MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_scratch[name])).ToArray();

    private string RepeatedPam4() =>
        _scratch.Save(
            Hold(Pam(WithErrors([.. Enumerable.Repeat(_bits, 16).SelectMany(bits => bits).Skip(154)], 11), 2)),
            0.03
        );

    /// <summary>A straight line through the centre samples.</summary>
    private sealed class PeakScaler(int samplesPerSymbol) : IEqualizer
    {
        private (double Offset, double Gain) _line;

        public int SamplesPerSymbol => samplesPerSymbol;

        public int SamplesBefore => 0;

        public int SamplesAfter => 0;

        public void Train(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols) =>
            _line = MathNet.Numerics.Fit.Line(
                [.. samples.ToArray().Chunk(samplesPerSymbol).Select(values => (double)values[0])],
                [.. symbols.ToArray().Select(symbol => (double)symbol)]
            );

        public void Equalize(ReadOnlySpan<float> samples, Span<float> equalized)
        {
            for (int k = 0; k < equalized.Length; k++)
            {
                equalized[k] = (float)(_line.Offset + _line.Gain * samples[k * samplesPerSymbol]);
            }
        }
    }
}
