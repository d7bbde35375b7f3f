using System.Numerics;
using System.Text.Json.Nodes;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.Experiments;

/// <summary>Information rates and blind receivers, against integrals and plain simulations.</summary>
[Trait("Category", "Slow")]
public sealed class InformationTests
{
    private const string Exponential = "code.kind=none channel.fading=exponential channel.memory=independent";

    // The well-known limit of a half-rate code on the binary Gaussian channel.
    [Fact]
    public void HalfRateBpskHasItsLimitAtAFifthOfADecibel()
    {
        JsonNode result = Sweep("bpsk-awgn --ebn0 0.187", "");

        Assert.Equal(0.187, (double)result["limitDb"]!, 0.06);
        Assert.Equal(0.5, (double)result["points"]![0]!["mutualInformation"]!, 0.005);
        Assert.Equal(0.5, (double)result["points"]![0]!["gmi"]!, 0.005);
    }

    // Under exponential fading the density of a one is an exponential blurred by a Gaussian, which has a closed form.
    [Theory]
    [InlineData(5)]
    [InlineData(20)]
    public void OokThatKnowsOnlyTheDensityCarriesTheIntegralAndErrsAsTheBestThreshold(double snrDb)
    {
        const double Step = 0.002;
        double mean = 2 * Math.Pow(10, snrDb / 20);
        double information = 0;
        double ber = 0;
        for (double y = -8; y < 8; y += Step)
        {
            double zero = Normal.PDF(0, 1, y);
            double one = Math.Exp((0.5 / mean - y) / mean) * Normal.CDF(0, 1, y - 1 / mean) / mean;
            information -= Step / 2 * (zero * Math.Log2(1 + one / zero) + one * Math.Log2(1 + zero / one));
            ber += Step / 2 * Math.Min(zero, one);
        }

        JsonNode point = Sweep($"--snr {snrDb}", $"{Exponential} receiver.fades=statistics")["points"]![0]!;

        Assert.Equal(1 + information, (double)point["mutualInformation"]!, 0.005);
        Assert.Equal(1 + information, (double)point["gmi"]!, 0.005);
        Plain.Near(ber, (double)point["ber"]!, 0.03);
    }

    // With no noise to speak of, a one is lost whenever the fade is under a half.
    [Fact]
    public void AFixedThresholdHasAFloorThatTheDensityLifts()
    {
        JsonNode fixedThreshold = Sweep("--snr 100", $"{Exponential} receiver.fades=none")["points"]![0]!;
        JsonNode weakAir = Sweep("--snr 100", "channel.memory=independent receiver.fades=statistics")["points"]![0]!;

        Plain.Near((1 - Math.Exp(-0.5)) / 2, (double)fixedThreshold["ber"]!, 0.02);
        Assert.InRange((double)fixedThreshold["gmi"]!, 0.2, 0.6);
        Assert.InRange((double)fixedThreshold["mutualInformation"]!, 0.99, 1);
        Assert.Equal((0, 1), ((double)weakAir["ber"]!, Math.Round((double)weakAir["gmi"]!, 3)));
    }

    // A fade cannot change a sign, so these lose only the weights of their LLRs.
    [Theory]
    [InlineData("bpsk-awgn --snr 6", "channel.memory=independent", "statistics")]
    [InlineData("bpsk-awgn --snr 6", "channel.memory=independent", "none")]
    [InlineData("ofdm-unclipped --snr 9", "channel.coherenceTime=1ms", "statistics")]
    [InlineData("ofdm-unclipped --snr 9", "channel.coherenceTime=1ms", "none")]
    public void AntipodalSignalsDecideAlikeButCarryLessWhenBlind(string words, string air, string fades)
    {
        string settings = $"code.kind=none channel.fading=exponential {air}";
        JsonNode known = Sweep(words, settings)["points"]![0]!;
        JsonNode blind = Sweep(words, $"{settings} receiver.fades={fades}")["points"]![0]!;

        Plain.Near((double)known["ber"]!, (double)blind["ber"]!, 0.03);
        Assert.InRange((double)known["gmi"]! - (double)blind["gmi"]!, 0.01, 0.15);
    }

    [Fact]
    public void TwoLasersOfPpmCarryWhatAPlainSimulationFinds()
    {
        // A pulse is 4 high, and an SNR of -6.02 dB is noise of 2.
        Complex[][] words =
        [
            .. Enumerable
                .Range(0, 16)
                .Select(word =>
                    Enumerable
                        .Range(0, 8)
                        .Select(i => new Complex(i / 2 == (word >> (i % 2 * 2) & 3) ? 2 : 0, 0))
                        .ToArray()
                ),
        ];
        double plain = PlainInformation(words, random => -Math.Log(1 - random.NextDouble()));

        JsonNode point = Sweep(
            "ppm-polar-mimo --snr -6.0206",
            "channel.fading=exponential channel.memory=independent frontEnd.extinctionRatioDb=0 code.n=64"
        )["points"]![0]!;

        Assert.Equal(plain / 4, (double)point["mutualInformation"]!, 0.015);
        Assert.InRange((double)point["gmi"]!, 0.3, plain / 4 - 0.03);
    }

    [Fact]
    public void ASteccInRayleighFadingCarriesWhatAPlainSimulationFinds()
    {
        // Each laser's symbol has the energy of one bit, a quarter of N0 = 2.
        static Complex Symbol(int word, int index)
        {
            (int time, int laser) = Math.DivRem(index, 2);
            int Sign(int message) => 1 - 2 * ((message >> time ^ laser * int.PopCount(message)) & 1);
            double rotation = time % 2 == laser ? 0 : (time / 2 + 1) * Math.PI / 5;
            return new Complex(Sign(word & 15), Sign(word >> 4)) * Complex.FromPolarCoordinates(0.5, rotation);
        }

        Complex[][] words =
        [
            .. Enumerable.Range(0, 256).Select(word => Enumerable.Range(0, 8).Select(i => Symbol(word, i)).ToArray()),
        ];
        double plain = PlainInformation(words, random => Gaussian(random) / Constants.Sqrt2);

        JsonNode point = Sweep("stecc-hamming --ebn0 -6.0206", "channel.fading=rayleigh channel.memory=independent")[
            "points"
        ]![0]!;

        Assert.Equal(plain / 8, (double)point["mutualInformation"]!, 0.02);
    }

    [Theory]
    [InlineData("eglc --snr 3 --set receiver.fades=none", "known, except with OOK")]
    [InlineData("--snr 3 --information --fidelity waveform", "symbol fidelity")]
    [InlineData("--dbm -30 --fidelity hardware", "does not say what power")]
    [InlineData("--dbm -200", "out of range")]
    public void WhatCannotBeMeasuredIsRefused(string words, string reason) =>
        Assert.Contains(reason, Tool.Run("sweep " + words).Expect(2).Error, StringComparison.Ordinal);

    private static JsonNode Sweep(string words, string settings) =>
        Tool.Run($"sweep {words} --information --json --errors 1e9 --max-frames 200{Tool.Set(settings)}")
            .Expect(0)
            .Json;

    private static Complex Gaussian(Random random) => new(Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1));

    // Y = H X + N for 2x2, with unit noise on each axis. A word's index is slot x 2 + laser.
    private static double PlainInformation(Complex[][] words, Func<Random, Complex> drawGain)
    {
        int trials = 400_000 / words.Length;
        var random = new Random(1);
        double equivocation = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            Complex[] gains = [.. Enumerable.Range(0, 4).Select(_ => drawGain(random))];
            Complex Arrives(Complex[] word, int i) =>
                gains[i % 2 * 2] * word[i & 6] + gains[i % 2 * 2 + 1] * word[i | 1];
            Complex[] sent = words[random.Next(words.Length)];
            Complex[] received = [.. Enumerable.Range(0, 8).Select(i => Arrives(sent, i) + Gaussian(random))];
            double Likelihood(Complex[] word) =>
                Math.Exp(-Enumerable.Range(0, 8).Sum(i => (received[i] - Arrives(word, i)).MagnitudeSquared()) / 2);
            equivocation += Math.Log2(words.Sum(Likelihood) / Likelihood(sent));
        }

        return Math.Log2(words.Length) - equivocation / trials;
    }
}
