using System.Numerics;
using FsoLink.Coding;
using FsoLink.Modem.Formats.Adaptive;
using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.TwoWay;

/// <summary>The PAM kernels, beside plain versions that go level by level.</summary>
[Trait("Category", "Kernel")]
public sealed class GrayPamTests
{
    private const int Symbols = AdaptiveFrame.RunSymbols;
    private const float NoiseVariance = 0.004f;

    private static readonly RunLine Line = new(
        Level: 0.3f,
        LevelSlope: 0.02f,
        Gain: 0.8f,
        GainSlope: -0.05f,
        Polarity: -1
    );

    public static TheoryData<int> Orders => [1, 2, 3];

    [Theory]
    [MemberData(nameof(Orders))]
    public void NeighbouringLevelsDifferInOneBitAndEachLlrNamesTheNearest(int bits)
    {
        (ulong[] planes, float[] sent, float[] received) = Draw(bits);
        int LabelOf(int symbol) =>
            Enumerable.Range(0, bits).Sum(plane => PackedBits.Get(planes, plane * Symbols + symbol) ? 1 << plane : 0);
        (float Level, int Label)[] levels =
        [
            .. Enumerable.Range(0, Symbols).Select(symbol => (sent[symbol], LabelOf(symbol))).Distinct().Order(),
        ];
        Assert.Equal(
            Enumerable.Range(0, 1 << bits).Select(level => 2.0 * level / ((1 << bits) - 1) - 1),
            levels.Select(level => (double)level.Level),
            (a, b) => Math.Abs(a - b) < 1e-6
        );
        Assert.All(levels.Zip(levels[1..]), pair =>
            Assert.Equal(1, int.PopCount(pair.First.Label ^ pair.Second.Label))
        );

        var llrs = new float[bits * Symbols];
        GrayPam.Demap(received, Line, bits, NoiseVariance, llrs, Symbols);
        for (int index = 0; index < llrs.Length; index++)
        {
            (int plane, int symbol) = Math.DivRem(index, Symbols);
            double Least(int bit) =>
                levels
                    .Where(level => (level.Label >> plane & 1) == bit)
                    .Min(level => Math.Pow(received[symbol] - Received(symbol, level.Level), 2));
            double maxLog = (Least(1) - Least(0)) / (2 * NoiseVariance);

            // It is max-log's between the two levels beside a boundary, and smaller further out.
            double step = GainAt(symbol) * GrayPam.HalfStep(bits);
            bool isBesideBoundary = Math.Abs(maxLog) < Math.Min(24, 4 * step * step / NoiseVariance);
            Assert.InRange(
                llrs[index] * Math.Sign(maxLog),
                isBesideBoundary ? Math.Abs(maxLog) - 0.01 : 0,
                Math.Abs(maxLog) + 0.01
            );
        }
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void ACorrectionIsThatOfTheExactPosterior(int bits)
    {
        float[] received = Array.ConvertAll(Draw(bits).Received, value => 1.02f * value + 0.01f);
        double[] levels = [.. Enumerable.Range(0, 1 << bits).Select(level => 2.0 * level / ((1 << bits) - 1) - 1)];
        double levelStep = 0;
        double gainStep = 0;
        for (int symbol = 0; symbol < Symbols; symbol++)
        {
            double[] errors = Array.ConvertAll(levels, level => received[symbol] - Received(symbol, level));
            double[] weights = Array.ConvertAll(errors, error => Math.Exp(-error * error / (2 * NoiseVariance)));
            for (int level = 0; level < levels.Length; level++)
            {
                double share = weights[level] / weights.Sum() / Symbols;
                levelStep += share * errors[level];
                gainStep += share * errors[level] * Line.Polarity * levels[level] / levels.Average(x => x * x);
            }
        }

        (float fastLevel, float fastGain, _) = GrayPam.Correct(received, Line, bits, NoiseVariance);
        Assert.Equal(levelStep, fastLevel, tolerance: 5e-4);
        Assert.Equal(gainStep, fastGain, tolerance: 5e-4);
    }

    // BPSK carries half a bit at 0.19 dB. The others are from a numerical integral of the bits' own information.
    [Theory]
    [InlineData(1, 0.19, 0.5)]
    [InlineData(2, 10, 0.6350)]
    [InlineData(3, 18, 0.7466)]
    public void TheInformationOfABitIsAsKnown(int bits, double snrDb, double information)
    {
        Vector3 all = PamInformation.At((float)Math.Pow(10, snrDb / 10));
        Assert.Equal(information, all[bits - 1], tolerance: 0.002);
        Assert.Equal(snrDb, PamInformation.EffectiveSnrDb(all, bits), tolerance: 0.01);
    }

    private static double TimeOf(int symbol) => (symbol - 63.5) / 130;

    private static double GainAt(int symbol) => Line.Gain + Line.GainSlope * TimeOf(symbol);

    private static double Received(int symbol, double level) =>
        Line.Level + Line.LevelSlope * TimeOf(symbol) + Line.Polarity * GainAt(symbol) * level;

    private static (ulong[] Planes, float[] Sent, float[] Received) Draw(int bits)
    {
        var planes = new ulong[bits * Symbols / 64];
        new SplitMix64(1).Fill(planes);
        float[] sent = [.. GrayPam.Map(planes, bits, new float[bits * Symbols])];
        var random = new Random(2);
        return (
            planes,
            sent,
            [
                .. sent.Select(
                    (level, symbol) => (float)Normal.Sample(random, Received(symbol, level), Math.Sqrt(NoiseVariance))
                ),
            ]
        );
    }
}
