using FsoLink.Captures;
using FsoLink.Optics.Fading;

namespace FsoLink.Tests.Library;

public sealed class FadesAndCapturesTests
{
    [Fact]
    public void AUsersLawIsScaledToAMeanOfOneAndDrawnByItsQuantiles()
    {
        // Weibull with a shape of 2: the mean is sqrt(pi) / 2, and the mean square is 1.
        IntensityLaw law = IntensityLaw.FromQuantiles(share => 7 * Math.Sqrt(-Math.Log(1 - share)));
        var gains = new float[200_000];
        Fades.Independent(law, seed: 1).Fill(gains);

        Assert.Equal(4 / Math.PI - 1, law.ScintillationIndex, 1e-4);
        Assert.Equal(1, gains.Average(), 0.005);
        Assert.Equal(1 - Math.Exp(-Math.PI / 16), gains.Count(gain => gain < 0.5) / 200_000.0, 0.003);
        Assert.Throws<ArgumentException>(() => IntensityLaw.FromQuantiles(share => 1 - share));
    }

    [Fact]
    public void CorrelatedFadesForgetByOneOverEInACoherenceTime()
    {
        var gains = new float[2_000_000];
        Fades.Correlated(IntensityLaw.LogNormal(0.1), coherenceSteps: 100, seed: 1).Fill(gains);
        double[] logs = Array.ConvertAll(gains, gain => Math.Log(gain) + 0.05);

        Assert.Equal(Math.Exp(-1), logs.Zip(logs.Skip(100), (now, later) => now * later).Average() / 0.1, 0.03);
    }

    [Theory]
    [InlineData("a.sigmf-meta")]
    [InlineData("a.wav")]
    [InlineData("a.npy")]
    [InlineData("a.mat")]
    [InlineData("a.csv")]
    public void WhatIsWrittenReadsBack(string name)
    {
        using var scratch = new Scratch();
        float[] values = [.. Enumerable.Range(0, 2000).Select(i => MathF.Sin(i))];
        using (var writer = new CaptureWriter(scratch[name], sampleRate: 48_000, channels: 2))
        {
            writer.Write(values.AsSpan(0, 10));
            writer.Write(values.AsSpan(10));
            writer.Commit();
        }

        using CaptureReader reader = CaptureReader.Open(scratch[name]);
        Assert.Equal((2, 1000), (reader.Channels, reader.Samples));
        Assert.Equal(values, reader.ReadToEnd());
        Assert.Throws<IOException>(() => new CaptureWriter(scratch[name], 48_000));
    }

    [Fact]
    public void AFileThatIsNotCommittedLeavesNothing()
    {
        using var scratch = new Scratch();
        using (var writer = new CaptureWriter(scratch["a.wav"], sampleRate: 48_000))
        {
            writer.Write([1, 2, 3]);
        }

        Assert.Empty(scratch.Names);
    }
}
