using FsoLink.Dsp.Equalization;

namespace FsoLink.Tests.Dsp;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class EqualizerTests
{
    private const int Margin = 32;

    [Theory]
    [InlineData(2, 1, 1, 0, 0, 0)]
    [InlineData(2, 1, 31, 12, 7, 3)]
    [InlineData(4, 2, 14, 0, 4, 2)]
    [InlineData(4, 3, 25, 1, 0, 0)]
    [InlineData(8, 2, 21, 5, 3, 3)]
    public void MatchesPlainLeastSquares(
        int levels,
        int samplesPerSymbol,
        int forward,
        int feedback,
        int pairs,
        int triples
    )
    {
        var settings = new EqualizerSettings
        {
            Levels = levels,
            SamplesPerSymbol = samplesPerSymbol,
            ForwardTaps = forward,
            FeedbackTaps = feedback,
            SecondOrderSymbols = pairs,
            ThirdOrderSymbols = triples,
            TrackingSymbolsPerTerm = double.PositiveInfinity,
            GainTrackingSymbols = double.PositiveInfinity,
        };
        float[] sent = Symbols(2000, levels);
        float[] samples = Receive(sent, samplesPerSymbol, 0.03, (_, now, before) =>
            3 - now - 0.4 * before + 0.03 * now * now
        );
        double[] expected = new PlainEqualizer(settings, samples, Margin * samplesPerSymbol).Run(sent[..1501], 499);
        float[] actual = Run(new AdaptiveEqualizer(settings), samples, sent, 1501, symbolsPerCall: 77);
        Assert.InRange(expected.Zip(actual, (x, y) => Math.Abs(x - y)).Max(), 0, 2e-3);
    }

    [Fact]
    public void FeedbackReachesTheErrorPowerOfAChannelWithNoEcho()
    {
        // A linear equaliser would leave 1 / (1 - 0.81) times as much.
        float[] sent = Symbols(40_000, 2);
        float[] samples = Receive(sent, 1, 0.1, (_, now, before) => now + 0.9 * before);
        float[] equalized = Run(new AdaptiveEqualizer(new() { FeedbackTaps = 2 }), samples, sent, 5000);
        Plain.Near(0.01, ErrorPower(equalized, sent), 0.04);
    }

    [Fact]
    public void WrongDecisionsDoNotPullTheTapsAway()
    {
        // One decision in five is wrong here.
        float[] sent = Symbols(100_000, 4);
        float[] samples = Receive(sent, 1, 0.2, (_, now, before) => now + 0.6 * before);
        var following = new EqualizerSettings { Levels = 4 };
        EqualizerSettings holding = following with
        {
            TrackingSymbolsPerTerm = double.PositiveInfinity,
            GainTrackingSymbols = double.PositiveInfinity,
        };
        double least = ErrorPower(Run(new AdaptiveEqualizer(holding), samples, sent, 20_000), sent);
        Plain.Near(least, ErrorPower(Run(new AdaptiveEqualizer(following), samples, sent, 20_000), sent), 0.05);
    }

    [Fact]
    public void FollowsAFadeAndAGrowingEcho()
    {
        float[] sent = Symbols(100_000, 4);
        float[] samples = Receive(sent, 1, 0.02, (k, now, before) =>
            (1 + 0.4 * Math.Sin(k / 8e3)) * (2 + now + 5e-6 * k * before)
        );
        var following = new EqualizerSettings { Levels = 4, FeedbackTaps = 2 };
        EqualizerSettings holding = following with { TrackingSymbolsPerTerm = double.PositiveInfinity };
        Assert.InRange(ErrorPower(Run(new AdaptiveEqualizer(following), samples, sent, 10_000), sent), 0, 0.005);
        Assert.InRange(ErrorPower(Run(new AdaptiveEqualizer(holding), samples, sent, 10_000), sent), 0.02, 10);
    }

    [Theory]
    [InlineData(0, 5000)]
    [InlineData(float.NaN, 5000)]
    [InlineData(1e30f, 1)]
    [InlineData(float.PositiveInfinity, 3)]
    public void ComesThroughADropoutOrASpike(float value, int length)
    {
        float[] sent = Symbols(20_000, 4);
        float[] samples = Receive(sent, 1, 0.03, (_, now, before) => 2 + now + 0.4 * before);
        samples.AsSpan(8000, length).Fill(value);
        var settings = new EqualizerSettings
        {
            Levels = 4,
            FeedbackTaps = 3,
            SecondOrderSymbols = 3,
            ThirdOrderSymbols = 3,
        };
        float[] equalized = Run(new AdaptiveEqualizer(settings), samples, sent, 4000);
        Assert.InRange(ErrorPower(equalized[^5000..], sent), 0, 0.002);
    }

    [Fact]
    public void KnownSymbolsLeadItWhereDecisionsCouldNot()
    {
        float[] sent = Symbols(20_000, 8);
        float[] samples = Receive(sent, 1, 0.01, (k, now, before) => now + (k < 2000 ? -0.3 : 0.5) * before);
        var equalizer = new AdaptiveEqualizer(
            new()
            {
                Levels = 8,
                FeedbackTaps = 1,
                TrackingSymbolsPerTerm = 30,
            }
        );
        equalizer.Train(From(samples, equalizer, 0), sent.AsSpan(0, 1900));
        var equalized = new float[18_100];
        equalizer.Follow(From(samples, equalizer, 1900), sent.AsSpan(1900), equalized);
        Assert.InRange(ErrorPower(equalized[^2000..], sent), 0, 2e-4);
    }

    [Fact]
    public void AllocatesNothingOnceBuilt()
    {
        float[] sent = Symbols(4000, 2);
        float[] samples = Receive(sent, 1, 0.1, (_, now, _) => now);
        var equalizer = new AdaptiveEqualizer(new() { FeedbackTaps = 2, SecondOrderSymbols = 3 });
        var equalized = new float[3000];
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            equalizer.Train(From(samples, equalizer, 0), sent);
            equalizer.Equalize(From(samples, equalizer, 0), equalized);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.Equal(0, Allocated());
    }

    [Fact]
    public void RefusesMisuse()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => new AdaptiveEqualizer(new() { Levels = 1 }));
        var equalizer = new AdaptiveEqualizer(new());
        Assert.Throws<InvalidOperationException>(() => equalizer.Equalize(new float[100], new float[10]));
        Assert.Throws<ArgumentException>(() => equalizer.Train(new float[100], new float[100]));
    }

    private static float[] Symbols(int count, int levels)
    {
        var random = new Random(levels);
        return [.. Enumerable.Range(0, count).Select(_ => 2f * random.Next(levels) / (levels - 1) - 1)];
    }

    private static float[] Receive(
        float[] sent,
        int samplesPerSymbol,
        double sigma,
        Func<int, double, double, double> channel
    )
    {
        float[] samples = Plain.Gaussians(new Random(7), (sent.Length + 2 * Margin) * samplesPerSymbol, sigma);
        for (int i = 0; i < samples.Length; i++)
        {
            int k = i / samplesPerSymbol - Margin;
            samples[i] += (float)channel(k, sent.ElementAtOrDefault(k), sent.ElementAtOrDefault(k - 1));
        }

        return samples;
    }

    private static ReadOnlySpan<float> From(float[] samples, AdaptiveEqualizer equalizer, int symbol) =>
        samples.AsSpan((Margin + symbol) * equalizer.SamplesPerSymbol - equalizer.SamplesBefore);

    private static float[] Run(
        AdaptiveEqualizer equalizer,
        float[] samples,
        float[] sent,
        int training,
        int symbolsPerCall = 1000
    )
    {
        equalizer.Train(From(samples, equalizer, 0), sent.AsSpan(0, training));
        var equalized = new float[sent.Length - training];
        for (int done = 0; done < equalized.Length; done += symbolsPerCall)
        {
            int count = Math.Min(symbolsPerCall, equalized.Length - done);
            equalizer.Equalize(From(samples, equalizer, training + done), equalized.AsSpan(done, count));
        }

        return equalized;
    }

    private static double ErrorPower(float[] last, float[] sent) =>
        last.Zip(sent[^last.Length..], (x, y) => (x - y) * (x - y)).Average();
}
