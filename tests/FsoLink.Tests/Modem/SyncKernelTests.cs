using CsCheck;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Schemes.Ook;
using FsoLink.Modem.Sync;
using MathNet.Numerics.Statistics;

namespace FsoLink.Tests.Modem;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class SyncKernelTests
{
    [Fact]
    public void TheSamplerAveragesEachSymbolOfABandLimitedSignal() =>
        Property.Holds(Gen.Select(Gen.Int[2, 7], Gen.Int[1, 99], Gen.Double[400, 500]), 30, test =>
        {
            (int samplesPerSymbol, int chunk, double start) = test;
            static double Signal(double t) => Math.Sin(0.9 * t) + Math.Cos(0.13 * t);
            var history = new SampleHistory(2000);
            foreach (int[] indices in Enumerable.Range(0, 1200).Chunk(chunk))
            {
                history.Append([.. indices.Select(i => (float)Signal(i))]);
                history.DiscardBefore(Math.Min(indices[0], 390));
            }

            var symbols = new float[70];
            new SymbolSampler(samplesPerSymbol).Read(history, default(SamplePosition) + start, level: 5, symbols);
            Assert.All(symbols.Index(), symbol =>
                Assert.Equal(
                    Enumerable
                        .Range(0, samplesPerSymbol)
                        .Average(i => Signal(start + symbol.Index * samplesPerSymbol + i)) - 5,
                    symbol.Item,
                    0.025
                )
            );

            float[] between = new float[70];
            float[] onTime = new float[70];
            float[] early = new float[70];
            var sampler = new SymbolSampler(samplesPerSymbol);
            sampler.ReadTwice(history, default(SamplePosition) + start, level: 5, onTime, early);
            sampler.Read(history, default(SamplePosition) + start + -0.5 * samplesPerSymbol, level: 5, between);
            Assert.Equal([.. symbols, .. between], (float[])[.. onTime, .. early]);
        });

    [Fact]
    public void MomentsAgreeWithMathNet()
    {
        var random = new Random(1);
        float[] x = Plain.Gaussians(random, 192);
        float[] y = [.. x.Zip(Plain.Gaussians(random, 192), (a, noise) => 1000 - 2 * a + noise)];
        Moments moments = Moments.Of(x, y, 0, y[0]);
        double[] xs = [.. x.Select(v => (double)v)];
        double[] ys = [.. y.Select(v => (double)v)];
        (double level, double slope) = MathNet.Numerics.Fit.Line(xs, ys);
        Assert.Equal(level, moments.Level, 1e-4);
        Assert.Equal(slope, moments.Slope, 1e-4);
        Assert.Equal(Correlation.Pearson(xs, ys), moments.Correlation, 1e-4);
    }

    [Fact]
    public void TheSearchReportsThePeaksOfThePlainCorrelationCoefficient()
    {
        float[] preamble = new SyncHeaderFormat(0.5, 2).Preamble;
        float[] samples = Plain.Gaussians(new Random(1), 3000);
        foreach ((int start, float gain) in new[] { (100, 2f), (701, -1.5f), (1500, 0.3f) })
        {
            for (int i = 0; i < 128; i++)
            {
                samples[start + i] += gain * preamble[i / 2];
            }
        }

        double Coefficient(int start) =>
            Math.Abs(
                Correlation.Pearson(
                    preamble.Select(v => (double)v),
                    samples[start..(start + 128)].Chunk(2).Select(pair => (double)pair.Sum())
                )
            );
        long[] expected =
        [
            .. Enumerable
                .Range(50, 2000)
                .Where(i =>
                    Coefficient(i) > 0.4903 && Coefficient(i) > Math.Max(Coefficient(i - 1), Coefficient(i + 1))
                ),
        ];
        var history = new SampleHistory(4000);
        history.Append(samples);
        var search = new PreambleSearch(history, 2, preamble);
        search.Scan(50, 1000);
        var found = new List<long>();
        while (search.TryNextPeak(out SamplePosition peak))
        {
            found.Add(peak.Whole);
        }

        Assert.Equal([100L, 701], expected);
        Assert.Equal(expected, found);
    }

    [Theory]
    [InlineData(1f)]
    [InlineData(3f)]
    public void TheSlicersLlrsAreThoseOfTheKnownChannel(float asymmetry)
    {
        const float Variance = 0.3f;
        double dark = 2 * Variance / (1 + asymmetry);
        double lit = dark * asymmetry;
        var random = new Random(1);
        float[] centred =
        [
            .. Plain
                .Gaussians(random, 8192)
                .Select(noise =>
                    (float)(random.Next(2) == 1 ? 1 + noise * Math.Sqrt(lit) : noise * Math.Sqrt(dark) - 1)
                ),
        ];
        float[] llrs = new float[8192];
        new SoftSlicer(8192).Slice([.. centred.Select((y, i) => y + i / 2000f)], Variance, asymmetry, 0, llrs);
        double Exact(double y) =>
            (y - 1) * (y - 1) / (2 * lit) - (y + 1) * (y + 1) / (2 * dark) + Math.Log(lit / dark) / 2;
        (float Llr, double Exact)[] pairs =
        [
            .. llrs.Zip(centred.Select(y => Exact(y))).Where(pair => Math.Abs(pair.Second) < 6),
        ];
        (double offset, double slope) = MathNet.Numerics.Fit.Line(
            [.. pairs.Select(pair => pair.Exact)],
            [.. pairs.Select(pair => (double)pair.Llr)]
        );
        Assert.Equal(1, slope, 0.04);
        Assert.Equal(0, offset, 0.12);
        Assert.InRange(pairs.Select(pair => pair.Llr - pair.Exact).RootMeanSquare(), 0, 0.55);
    }

    [Fact]
    public void TheSymbolModelGivesThePapersLlr() => Property.Holds(Gen.Select(Gen.Int[1, 1100], Gen.Int), 20, test =>
        {
            var random = new Random(test.Item2);
            int[] bits = Plain.Bits(random, test.Item1);
            float[] fades = [.. bits.Select(_ => random.NextSingle() * 3)];
            float[] noise = new float[bits.Length];
            float[] llrs = new float[bits.Length];
            new VectorRandom(5).FillGaussian(noise);
            new BinarySymbolModel(2).Transmit(Plain.Pack(bits), fades, snr: 4, new VectorRandom(5), llrs);
            for (int i = 0; i < bits.Length; i++)
            {
                double peak = 2 * fades[i];
                double y = peak * bits[i] - 0.5 * noise[i];
                Assert.Equal((peak * peak - 2 * y * peak) / (2 * 0.25), llrs[i], 1e-3);
            }
        });

    [Fact]
    public void APositionKeepsItsFractionPastFourBillionSamples() =>
        Assert.Equal(new SamplePosition((1L << 50) - 2, 0.875), new SamplePosition(1L << 50, 0.125) + -1.25);
}
