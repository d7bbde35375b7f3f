using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Tests.Experiments;
using MathNet.Numerics;

namespace FsoLink.Tests.Modem;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class PpmTests
{
    [Theory]
    [InlineData(1, 3, true)]
    [InlineData(2, 1, true)]
    [InlineData(2, 2, true)]
    [InlineData(2, 4, false)]
    public void BitWiseLlrsEqualBruteForce(int lasers, int bits, bool exact)
    {
        var code = new PpmCode(lasers, bits, exact, IsMultistage: false);
        PlainAir air = Through(code, 20);
        float[][] drives = PlainAir.AllDrives(code);
        Assert.All(air.Detect(out _), (llrs, word) =>
            Assert.All(llrs, (llr, bit) =>
                Assert.Equal(PlainAir.Llr(air.LogLikelihoods(word, drives), bit, exact), llr, 2e-3)
            )
        );
    }

    [Theory]
    [InlineData(1, 4)]
    [InlineData(2, 2)]
    [InlineData(2, 3)]
    public void TheStagesInformationsAddUpToTheJointChannels(int lasers, int bits)
    {
        const int Words = 512;
        var code = new PpmCode(lasers, bits, Exact: true, IsMultistage: true);
        PlainAir air = Through(code, Words);
        float[][] drives = PlainAir.AllDrives(code);
        double joint = air
            .Sent.Select(
                (sent, word) =>
                    air.LogLikelihoods(word, drives) is var logs
                        ? code.Bits + (logs[sent] - PlainAir.Sum(logs, exact: true)) / Math.Log(2)
                        : 0
            )
            .Average();

        var stages = new PpmStages(code, Words);
        stages.Load([.. air.Detect(out _).SelectMany(scores => scores)]);
        double sum = 0;
        float[] llrs = new float[Words];
        for (int stage = 0; stage < code.Bits; stage++)
        {
            float[] signs = Array.ConvertAll(air.Sent, sent => 1f - 2 * (sent >> stage & 1));
            stages.Llrs(llrs);
            sum += 1 - llrs.Zip(signs, (llr, sign) => Math.Log2(1 + Math.Exp(-llr * sign))).Average();
            stages.Decide(signs);
        }

        Assert.InRange(joint, 0.2 * code.Bits, 0.9 * code.Bits);
        Assert.Equal(joint, sum, 1e-3);
    }

    [Theory]
    [InlineData(2, 3, 0)]
    [InlineData(4, -2, 0)]
    [InlineData(4, 0, 10)]
    [InlineData(256, -36, 0)]
    public void UncodedSymbolErrorsFollowTheClosedForm(int slots, double snrDb, double extinctionDb)
    {
        // The pulse and the floor have a mean of one over the slots.
        double floor = extinctionDb == 0 ? 0 : slots / (slots - 1 + Math.Pow(10, extinctionDb / 10));
        double distance = slots * (1 - floor) * Math.Pow(10, snrDb / 20);
        double expected =
            1
            - Integrate.OnClosedInterval(
                x => Math.Exp(-x * x / 2) / Math.Sqrt(2 * Math.PI) * Math.Pow(1 - Plain.Q(x + distance), slots - 1),
                -9,
                9
            );
        string settings =
            $"modulation.kind=ppm modulation.order={slots} modulation.llr=max-log code.kind=none "
            + $"channel.fading=none frontEnd.extinctionRatioDb={extinctionDb}";
        Plain.Near(
            expected,
            (double)ReferenceCurveTests.Point($"ook-polar --snr {snrDb} --errors 4000{Tool.Set(settings)}")["fer"]!,
            0.06
        );
    }

    private static PlainAir Through(PpmCode code, int words)
    {
        var random = new Random(code.Bits);
        return new PlainAir(code, words, random, () =>
            [
                .. Enumerable
                    .Range(0, 2)
                    .Select(_ => Enumerable.Range(0, code.Lasers).Select(_ => 1.5 * random.NextDouble()).ToArray()),
            ]
        );
    }
}
