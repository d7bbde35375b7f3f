using static FsoLink.Tests.Ber.MadeSignal;

namespace FsoLink.Tests.Ber;

/// <summary>What the tester counts in made captures.</summary>
public sealed class BerCountTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(7, 6)]
    [InlineData(7, 1)]
    [InlineData(9, 5)]
    [InlineData(11, 9)]
    [InlineData(13, 12, 2, 1)]
    [InlineData(15, 14)]
    [InlineData(20, 3)]
    [InlineData(20, 17)]
    [InlineData(23, 18)]
    [InlineData(31, 28)]
    [Trait("Category", "Slow")]
    public void EachPrbsGivesExactlyTheErrorsPutIn(params int[] stages)
    {
        Outcome outcome = Ber(Hold(Pam(WithErrors(Prbs(10_000, stages), 37))), 0.05);
        Assert.Equal($"prbs{stages[0]}", (string?)outcome.Json["pattern"]);
        Assert.True((bool)outcome.Json["inverted"]!);
        Assert.Equal(
            (37, 37, 2, 0),
            (outcome["bitErrors"], outcome["symbolErrors"], outcome["levels"], outcome["slips"])
        );
        Plain.Near(OddRatio, outcome["samplesPerSymbol"], 1e-4);
        Assert.InRange(outcome["trainingSymbols"], 1900, 2000);
        Assert.InRange(outcome["symbols"] + outcome["trainingSymbols"], 9900, 10_000);
    }

    [Theory]
    [InlineData(2, true, false)]
    [InlineData(2, true, true)]
    [InlineData(2, false, false)]
    [InlineData(3, true, false)]
    [InlineData(3, false, true)]
    [InlineData(4, true, false)]
    [InlineData(4, false, false)]
    [Trait("Category", "Slow")]
    public void EachPamGivesExactlyTheErrorsPutIn(int bitsPerSymbol, bool isGray, bool invertsBits)
    {
        int[] bits = [.. WithErrors(Prbs15(10_000 * bitsPerSymbol), 25).Select(bit => invertsBits ? 1 - bit : bit)];
        Outcome outcome = Ber(Hold(Pam(bits, bitsPerSymbol, isGray)), 0.005);
        Assert.Equal(isGray ? "gray" : "natural", (string?)outcome.Json["mapping"]);
        Assert.Equal((25, 1 << bitsPerSymbol), (outcome["bitErrors"], outcome["levels"]));
        Assert.Equal(bitsPerSymbol * outcome["symbols"], outcome["bits"]);
    }

    [Fact]
    public void KnowsPam4MadeOfTwoStreams()
    {
        double[] stream = Pam(Prbs15(11_000));
        Outcome outcome = Ber(Hold([.. stream.Zip(stream[1000..], (large, small) => (2 * large + small) / 3)]), 0.03);
        Assert.Equal((4, 0), (outcome["levels"], outcome["bitErrors"]));
    }

    [Theory]
    [InlineData(OddRatio, "")]
    [InlineData(2, "")]
    [InlineData(8, "--samples-per-symbol 8")]
    [Trait("Category", "Slow")]
    public void ReadsManchester(double samplesPerBit, string flags)
    {
        double[] chips = [.. Pam(WithErrors(Prbs15(10_000), 9)).SelectMany(level => new[] { -level, level })];
        Outcome outcome = Ber(Hold(chips, samplesPerBit / 2), 0.1, flags);
        Assert.True((bool)outcome.Json["manchester"]!);
        Assert.Equal(9, outcome["bitErrors"]);
        Plain.Near(samplesPerBit, outcome["samplesPerSymbol"], 1e-4);
    }

    [Theory]
    [InlineData(2, 5000)]
    [InlineData(2.5, 5000)]
    [InlineData(137.1, 2000)]
    [InlineData(OddRatio, 300)]
    [Trait("Category", "Slow")]
    public void FindsTheRate(double samplesPerSymbol, int symbols)
    {
        Outcome outcome = Ber(Hold(Pam(Prbs(symbols, 9, 5)), samplesPerSymbol), 0.1);
        Plain.Near(samplesPerSymbol, outcome["samplesPerSymbol"], 1e-3);
        Assert.Equal(0, outcome["bitErrors"]);
        Assert.InRange(outcome["symbols"], symbols / 3, symbols);
    }

    [Theory]
    [Trait(Plain.Category, "Slow")]
    [InlineData(1, "auto")]
    [InlineData(1, "none")]
    [InlineData(2, "auto")]
    public void AgreesWithTheClosedFormInGaussianNoise(int bitsPerSymbol, string equalizer)
    {
        // A matched filter leaves each threshold 2.5 deviations from its levels.
        const double Q = 2.5;
        int levels = 1 << bitsPerSymbol;
        double sigma = Math.Sqrt(8) / (levels - 1) / Q;
        Outcome even = Ber(
            Hold(Pam(Prbs15(200_000 * bitsPerSymbol), bitsPerSymbol), 8),
            sigma,
            $"--equalizer {equalizer}"
        );
        double share = 2.0 * (levels - 1) / levels / bitsPerSymbol;
        Plain.Near(share * Plain.Q(Q), even["ber"], 0.1);
        Assert.Equal(20 * Math.Log10(Q), even["qFactorDb"], 0.15);
        Assert.Equal(10 * Math.Log10(Q * Q * (levels * levels - 1) / 3), even["snrDb"], 0.1);
        Assert.Equal(PlainGmi(bitsPerSymbol, Q), even["gmi"], 0.005);
        Assert.Equal(even["gmi"] / bitsPerSymbol, even["ngmi"], 1e-3);
        Assert.Equal(20_000, even["trainingSymbols"]);

        // At 5.37 a symbol has five samples or six, and one of them lies across an edge. That costs under 0.7 dB.
        sigma *= Math.Sqrt(OddRatio / 8);
        Outcome odd = Ber(Hold(Pam(Prbs15(200_000 * bitsPerSymbol), bitsPerSymbol)), sigma, $"--equalizer {equalizer}");
        Assert.InRange(odd["ber"], 0.95 * share * Plain.Q(Q), share * Plain.Q(Q * Math.Pow(10, -0.7 / 20)));
    }

    [Fact]
    public void TheIntervalIsClopperAndPearsons()
    {
        Outcome outcome = Ber(Hold(Pam(Prbs15(10_000))), 0.05);
        Assert.Equal(0, outcome["berLow"]);
        Plain.Near(1 - Math.Pow(0.025, 1 / outcome["bits"]), outcome["berHigh"], 1e-3);
    }

    [Fact]
    public void FeedbackUsesDecisionsAndNotThePattern()
    {
        // With the pattern fed back, each bit that was sent wrong would leave an echo that turns the next ones.
        double[] sent = Pam(WithErrors(Prbs15(20_000), 40));
        double[] echoed = [.. sent.Select((level, k) => level + 0.9 * sent.ElementAtOrDefault(k - 1))];
        Outcome outcome = Ber(echoed, 0.1, "--samples-per-symbol 1 --equalizer dfe");
        Assert.Equal(("dfe", 40), ((string?)outcome.Json["equalizer"], outcome["bitErrors"]));
    }

    [Fact]
    public void AutoTakesVolterraTermsOnlyWhereTheyHelp()
    {
        double[] sent = Pam(Prbs15(40_000), 2);
        Assert.Equal("linear", (string?)Ber(sent, 0.05, "--samples-per-symbol 1").Json["equalizer"]);
        double[] bent = [.. sent.Select(level => level + 0.2 * level * level)];
        Outcome outcome = Ber(bent, 0.03, "--samples-per-symbol 1");
        Assert.Equal(("volterra", 0), ((string?)outcome.Json["equalizer"], outcome["bitErrors"]));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void FindsAPrbsInAClosedEye()
    {
        double[] samples = Slow(Hold(Pam(Prbs(20_000, 31, 28))), 3 * OddRatio);
        Assert.InRange(Ber(samples, 0.005, "--equalizer none")["ber"], 0.05, 0.5);
        Assert.Equal(0, Ber(samples, 0.005)["bitErrors"]);
    }

    [Fact]
    public void FollowsAClockThatIsOffAndWandersAndAChannelThatDrifts()
    {
        double[] sent = Pam(Prbs15(120_000), 2);
        double[] drifting =
        [
            .. sent.Select(
                (level, k) => (2 + level + 8e-6 * k * sent.ElementAtOrDefault(k - 1)) * (1 + 0.3 * Math.Sin(k / 9e3))
            ),
        ];
        Outcome outcome = Ber(
            Slow(Hold(drifting, 8, time => 3 * Math.Sin(time / 5000)), 1),
            0.02,
            "--samples-per-symbol 8.05"
        );
        Assert.Equal((0, 0, 0), (outcome["bitErrors"], outcome["slips"], outcome["unlockedSymbols"]));
    }

    [Fact]
    public void StrongWanderDoesNotTurnPam4IntoBitsAtTwiceTheRate()
    {
        Outcome outcome = Ber(
            Slow(Hold(Pam(Prbs15(160_000), 2), OddRatio, time => 5 * Math.Sin(time / 4800)), 1.5),
            0.04
        );
        Assert.Equal((4, 0, 0), (outcome["levels"], outcome["bitErrors"], outcome["slips"]));
    }

    [Fact]
    public void SpikesNeitherCutTrainingShortNorSpoilIt()
    {
        double[] samples = Hold(Pam(Prbs15(80_000), 2), 4);
        Array.ForEach([3000, 9000, 17_000], sample => samples[sample] = 60);
        Outcome outcome = Ber(samples, 0.1);
        Assert.InRange(outcome["trainingSymbols"], 7900, 8000);
        Assert.Equal(10 * Math.Log10(5.0 / 9 * 4 / 0.01), outcome["snrDb"], 0.3);
    }

    [Fact]
    public void ASlipIsCountedAndLockedAgain()
    {
        double[] sent = Pam(Prbs(40_000, 23, 18));
        sent[35_000] *= -1;
        Outcome outcome = Ber(Hold([.. sent[..15_000], .. sent[15_001..22_000], .. sent[27_000..]]), 0.05);
        Assert.Equal((2, 1), (outcome["slips"], outcome["bitErrors"]));
        Assert.InRange(outcome["symbols"] + outcome["trainingSymbols"], 34_900, 35_000);
    }

    [Theory]
    [InlineData(20_001)]
    [InlineData(21_500)]
    [InlineData(23_003)]
    [Trait("Category", "Slow")]
    public void ASlipOfOneManchesterChipIsLockedAgain(int chip)
    {
        double[] chips = [.. Pam(Prbs15(30_000)).SelectMany(level => new[] { -level, level })];
        Outcome outcome = Ber(Hold([.. chips[..chip], .. chips[(chip + 1)..]], 4), 0.1);
        Assert.InRange(outcome["slips"], 1, 2);
        Assert.InRange(outcome["bitErrors"], 0, 500);
        Assert.InRange(outcome["unlockedSymbols"], 0, 4000);
    }

    [Fact]
    public void ABlockedBeamCountsAsErrorsAndTheEndOfTheSignalDoesNot()
    {
        double[] sent = Pam(Prbs15(40_000));
        sent.AsSpan(20_000, 4000).Clear();
        sent.AsSpan(37_000).Clear();
        Outcome outcome = Ber(Hold(sent), 0.05);
        Plain.Near(2000, outcome["bitErrors"], 0.1);
        Plain.Near(3000, outcome["unlockedSymbols"], 0.02);
        Assert.InRange(outcome["berHigh"] / outcome["ber"], 1.3, 3);
    }

    // Gauss's density summed on a fine grid, with the thresholds one unit from the levels.
    private static double PlainGmi(int bitsPerSymbol, double q)
    {
        int[] levels = [.. Enumerable.Range(0, 1 << bitsPerSymbol)];
        double loss = 0;
        for (double y = -6; y < 2 * levels.Length + 4; y += 0.01)
        {
            double Density(int level) => MathNet.Numerics.Distributions.Normal.PDF(2 * level, 1 / q, y);
            double Agreeing(int sent, int bit) =>
                levels.Where(level => ((level ^ level >> 1 ^ sent ^ sent >> 1) >> bit & 1) == 0).Sum(Density);
            loss += levels.Sum(sent =>
                0.01
                * Density(sent)
                * Enumerable.Range(0, bitsPerSymbol).Sum(bit => Math.Log2(levels.Sum(Density) / Agreeing(sent, bit)))
            );
        }

        return bitsPerSymbol - loss / levels.Length;
    }

    private Outcome Ber(double[] samples, double sigma, string flags = "") =>
        Tool.Run($"ber --json {flags}", _scratch.Save(samples, sigma)).Expect(0);
}
