using System.Numerics;
using FsoLink.Dsp.Spectra;
using FsoLink.Modem.Sync;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;

namespace FsoLink.Tests.Modem;

public sealed class SubcarrierTests
{
    [Theory]
    [InlineData(2, 1)]
    [InlineData(8, 1)]
    [InlineData(64, 4)]
    [InlineData(128, 16)]
    [InlineData(8192, 1)]
    [Trait(Plain.Category, Plain.Kernel)]
    public void TheFftAgreesWithMathNet(int length, int batchSize)
    {
        var random = new Random(1);
        float[] real = Plain.Gaussians(random, length * batchSize);
        float[] imaginary = Plain.Gaussians(random, length * batchSize);
        float[] original = [.. real];
        Complex[] Signal(int lane) =>
            [
                .. Enumerable
                    .Range(0, length)
                    .Select(n => new Complex(real[n * batchSize + lane], imaginary[n * batchSize + lane])),
            ];
        Complex[][] expected = [.. Enumerable.Range(0, batchSize).Select(Signal)];
        var fft = new Fft(length, batchSize);
        fft.Forward(real, imaginary);
        for (int lane = 0; lane < batchSize; lane++)
        {
            Fourier.Forward(expected[lane], FourierOptions.Matlab);
            Assert.InRange(
                expected[lane].Zip(Signal(lane), (a, b) => (a - b).Magnitude).Max(),
                0,
                3e-6 * Math.Sqrt(length)
            );
        }

        fft.Inverse(real, imaginary);
        Assert.All(original.Zip(real), pair => Assert.Equal(pair.First, pair.Second / length, 1e-5));
    }

    [Theory]
    [InlineData(0, Math.PI / 2)]
    [InlineData(1e-5, 1)]
    [InlineData(-0.0123, 2)]
    [InlineData(0.2, 3)]
    [Trait(Plain.Category, Plain.Kernel)]
    public void AnyRealWaveformComesBackFromItsCarrier(double cyclesPerSample, double phase)
    {
        const int Window = CarrierRecovery.WindowSamples;
        var random = new Random(1);
        var carrier = new CarrierRecovery();
        for (int window = 0; window < 4; window++)
        {
            // From the third window on the phase has jumped, as it does when samples are lost unannounced.
            float[] sent = Plain.Gaussians(random, Window);
            float[] real = Plain.Gaussians(random, Window, 0.1);
            float[] imaginary = Plain.Gaussians(random, Window, 0.1);
            for (int i = 0; i < Window; i++)
            {
                Complex value =
                    sent[i]
                        * Complex.FromPolarCoordinates(
                            1,
                            phase + window / 2 + 2 * Math.PI * cyclesPerSample * (window * Window + i)
                        )
                    + new Complex(3, -2);
                real[i] = real[i] + (float)value.Real;
                imaginary[i] = imaginary[i] + (float)value.Imaginary;
            }

            carrier.Recover(real, imaginary, Window);
            Assert.InRange(
                Math.Abs(Correlation.Pearson(sent.Select(v => (double)v), real.Select(v => (double)v))),
                0.994,
                1
            );
        }

        Assert.Equal(cyclesPerSample, carrier.OffsetCyclesPerSample, 2e-6);
    }

    [Theory]
    [InlineData(
        "frontEnd.frequency=2.4GHz frontEnd.carrierOffsetPpm=-40 frontEnd.dcSpike=3",
        "channel.fading=none",
        2.6
    )]
    [InlineData("frontEnd.frequency=2MHz frontEnd.carrierOffsetPpm=0", "channel.fading=none", 2.6)]
    [InlineData("frontEnd.frequency=100MHz", "channel.rytovVariance=1", 20)]
    [Trait("Category", "Slow")]
    public void ASubcarrierCostsLittleBesideBaseband(string subcarrier, string channel, double snrDb)
    {
        double Fer(string settings, double db) =>
            (double)
                Experiments.ReferenceCurveTests.Point(
                    $"--fidelity waveform --snr {db} --errors 1e6 --max-frames 30000{Tool.Set(settings)}"
                )["fer"]!;
        Assert.InRange(Fer($"{subcarrier} {channel}", snrDb + (snrDb > 10 ? 1 : 0.25)), 0.001, Fer(channel, snrDb));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ASubcarrierLinkRecordsAndGeneratesComplexSamplesThatReplay()
    {
        using var scratch = new Scratch();
        string settings = Tool.Set(
            "frontEnd.frequency=915MHz channel.snrDb=9 channel.blockage.period=50ms channel.blockage.duration=10ms"
        );
        Outcome live = Tool.Run($"run --unpaced --seed 1 --frames 500 --json{settings} --record", scratch["r"])
            .Expect(0);
        Outcome replay = Tool.Run("replay --json", scratch["r"]).Expect(0);
        Assert.Equal(915 * 40, live["carrierOffsetHz"], 30.0);
        Assert.InRange(live["framesReceived"], 350, 402);
        Assert.Equal((live["framesReceived"], live["preFecBer"]), (replay["framesReceived"], replay["preFecBer"]));

        Assert.Equal(
            "cf32_le",
            (string?)Tool.Run($"generate --json --frames 9{settings} --out", scratch["g"]).Expect(0).Json["datatype"]
        );
        Assert.Equal(9, Tool.Run("replay --json", scratch["g"]).Expect(0)["framesReceived"]);
    }
}
