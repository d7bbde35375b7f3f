using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Dsp.Equalization;
using FsoLink.Modem;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Ook;
using FsoLink.Modem.Schemes.Pam;
using FsoLink.Runtime;
using FsoLink.Runtime.Pipeline;
using static FsoLink.Tests.Modem.Analogue;

namespace FsoLink.Tests.Modem;

/// <summary>Slow, echoing and compressing emitters, into the receivers of one laser.</summary>
public sealed class EqualizerLinkTests
{
    // An eighth of the symbol rate, at two samples a symbol.
    private const double SlowCorner = 1.0 / 16;
    private const string Pam4 = "spaceTime.kind=none modulation.order=4";

    /// <summary>The code needs 2.5 dB, which an ideal feedback equaliser gives here at 11.7 dB.</summary>
    [Theory]
    [InlineData("auto", 95, 100)]
    [InlineData("dfe", 95, 100)]
    [InlineData("volterra", 90, 100)]
    [InlineData("linear", 0, 20)]
    [InlineData("none", 0, 0)]
    [Trait("Category", "Slow")]
    public void FeedbackComesWithinThreeDecibelsOfTheIdeal(string equalizer, int least, int most)
    {
        var link = new Air($"receiver.equalizer={equalizer}");
        Assert.InRange(link.Receive(Air.AddNoise(SlowLight(link, 100), 14.7)).Tally.Received, least, most);
    }

    [Theory]
    [InlineData(2.5)]
    [InlineData(12)]
    [InlineData(40)]
    public void ACleanChannelCountsTheSameAsWithTheLinearEqualizer(double snrDb)
    {
        float[] samples = Air.AddNoise(new Air().Transmit(300), snrDb);
        Assert.Equal(Outcome(new Air("receiver.equalizer=linear"), samples), Outcome(new Air(), samples));
    }

    [Theory]
    [InlineData("auto", 8)]
    [InlineData("linear", 11)]
    [Trait("Category", "Slow")]
    public void AnEchoTenSymbolsLateIsUndone(string equalizer, double snrDb)
    {
        var link = new Air($"receiver.equalizer={equalizer}", "code.kind=ldpc");
        float[] light = Filter(Light(link, 20)[0], f => Echo(f, 20.6, 0.7));
        Assert.Equal(20, link.Receive(Air.AddNoise(light, snrDb + 2)).Tally.Received);
    }

    [Fact]
    public void ASlowEmitterThatCompressesCallsForVolterra()
    {
        static (FrameTally Tally, SignalStatus Signal) Receive(string equalizer)
        {
            var link = new Air("code.kind=none", $"receiver.equalizer={equalizer}");
            float[] current = Filter(Light(link, 60)[0], f => OnePole(f, 0.08));
            float[] light = Array.ConvertAll(current, value => value / MathF.Sqrt(1 + value * value / 2));
            return link.Receive(Air.AddNoise(light, 21));
        }

        (FrameTally tally, SignalStatus signal) = Receive("auto");
        Assert.Equal(EqualizerKind.Volterra, signal.Equalizer);
        Assert.InRange(tally.ChannelBitErrors, 0, Receive("dfe").Tally.ChannelBitErrors * 0.8);
    }

    [Fact]
    public void FeedbackFollowsAFadeAndAnInvertedCoupledAmplifier()
    {
        var link = new Air();
        float[] faded = [.. SlowLight(link, 60).Select((light, i) => light * (1 + 0.25f * MathF.Sin(i / 900f)))];
        float[] coupled = Filter(faded, f => OnePole(f, 1e-3) - 1);
        Assert.Equal(60, link.Receive(Air.AddNoise(Air.Stretch(coupled, -120), 20)).Tally.Received);
    }

    [Fact]
    public void AChannelThatTurnsSlowIsNoticed()
    {
        var link = new Air();
        float[] samples = [.. Light(link, 400)[0][..link.Start(40)], .. SlowLight(link, 400)[link.Start(40)..]];
        (FrameTally tally, SignalStatus signal) = link.Receive(Air.AddNoise(samples, 16));
        Assert.InRange(tally.Received, 40 + 140, 400);
        Assert.Equal(EqualizerKind.DecisionFeedback, signal.Equalizer);
    }

    [Fact]
    public void WildSamplesAndBlockSizesChangeNothingElse()
    {
        var link = new Air();
        float[] samples = Air.AddNoise(SlowLight(link, 40), 17);
        samples[link.Start(10) + 100] = 1e14f;
        samples[link.Start(20) + 1500] = -1e4f;
        Assert.InRange(Outcome(link, samples).Received, 38, 40);
        Assert.All([61, 100_000], size => Assert.Equal(Outcome(link, samples), Outcome(link, samples, size)));
    }

    [Theory]
    [InlineData(false, nameof(EqualizerKind.DecisionFeedback))]
    [InlineData(true, nameof(EqualizerKind.Volterra))]
    public void PamTakesTheEqualizerThatItsChannelNeeds(bool compresses, string kind)
    {
        (FrameTally Tally, SignalStatus Signal) Receive(string equalizer)
        {
            var link = new Air(LinkProfile.Load("eglc").With([.. Pam4.Split(' '), $"receiver.equalizer={equalizer}"]));
            float[] light = Filter(Light(link, 20)[0], f => compresses ? OnePole(f, 0.2) : Butterworth(f, 0.075));
            light = compresses ? Array.ConvertAll(light, value => 2 * MathF.Tanh(value / 2)) : light;
            return link.Receive(Air.AddNoise(light, compresses ? 30 : 35));
        }

        (FrameTally tally, SignalStatus signal) = Receive("auto");
        Assert.Equal((20, kind), (tally.Received, $"{signal.Equalizer}"));
        Assert.InRange(Receive("linear").Tally.Received, 0, 15);
    }

    [Fact]
    public void HardDecisionsAreNotFedBackNearACodesThreshold()
    {
        long Received(string equalizer)
        {
            var link = new Air(
                LinkProfile.Load("eglc").With([.. Pam4.Split(' '), "code.kind=ldpc", $"receiver.equalizer={equalizer}"])
            );
            return link.Receive(
                Air.AddNoise(Filter(Light(link, 12)[0], f => Butterworth(f, 0.075)), 28.5)
            ).Tally.Received;
        }

        Assert.InRange(Received("auto"), 11, 12);
        Assert.InRange(Received("dfe"), 0, 8);
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(false, 3)]
    [InlineData(true, 2)]
    public void ACallersOwnEqualizerTakesTheBuiltInOnesPlace(bool isPam, int samplesPerSymbol)
    {
        var levelsAsked = new List<int>();
        int Errors(int forwardTaps)
        {
            var choice = EqualizerChoice.Auto with
            {
                Factory = levels =>
                {
                    levelsAsked.Add(levels);
                    return new AdaptiveEqualizer(
                        new()
                        {
                            Levels = levels,
                            SamplesPerSymbol = samplesPerSymbol,
                            ForwardTaps = forwardTaps,
                        }
                    );
                },
            };
            var pam = new SlotSymbolModel(new PamCode(Dispersions.Plain, 2), new Reception(1), 2);
            IScheme scheme = isPam
                ? new SlotScheme(pam, BitCounter.Bits, 1, 0, 64) { Equalizer = choice }
                : new OokScheme(BitCounter.Bits, 1, 2) { Equalizer = choice };
            return BitCounter.Errors(scheme, f => Echo(f, 4, 0.6));
        }

        Assert.Equal(0, Errors(forwardTaps: 7 * samplesPerSymbol));
        Assert.InRange(Errors(forwardTaps: 1), 50, int.MaxValue);
        Assert.Equal(isPam ? [4, 4] : [2, 2], levelsAsked);
    }

    private static float[] SlowLight(Air link, int frames) =>
        Filter(Light(link, frames)[0], f => Butterworth(f, SlowCorner));

    private static (long Received, long BitErrors, double? SnrDb) Outcome(
        Air link,
        float[] samples,
        int blockSamples = 4096
    )
    {
        (FrameTally tally, SignalStatus signal) = link.Receive(samples, blockSamples);
        return (tally.Received, tally.ChannelBitErrors, signal.SnrDb);
    }

    /// <summary>Sends one body a few times through a scheme alone, and counts the LLRs of the wrong sign.</summary>
    private sealed class BitCounter(IScheme scheme) : IAirFrameSink
    {
        public const int Bits = 1024;

        private const int Frames = 6;

        private static readonly int[] Sent = Plain.Bits(new Random(1), Bits);

        private readonly IFrameDetector? _detector = scheme.CreateDetector();
        private int _frames;
        private int _errors;

        public static int Errors(IScheme scheme, Func<double, Complex> response)
        {
            IModulator modulator = scheme.CreateModulator();
            var frame = new SampleBlock(scheme.DriveLayout, scheme.FrameSamples);
            var drive = new List<float>();
            for (int number = 0; number < Frames; number++)
            {
                modulator.Modulate(FrameHeader.For(number, false, false), Plain.Pack(Sent), frame);
                drive.AddRange(frame.Plane(0)[..scheme.FrameSamples]);
            }

            float[] samples = Air.AddNoise(Filter([.. drive], response), 35);
            var block = new SampleBlock(scheme.DriveLayout, samples.Length) { Length = samples.Length };
            samples.CopyTo(block.Plane(0));
            var counter = new BitCounter(scheme);
            IDemodulator demodulator = scheme.CreateDemodulator(block.Layout, counter);
            demodulator.Push(block);
            demodulator.Interrupt();
            Assert.Equal(Frames, counter._frames);
            return counter._errors;
        }

        public void OnFrame(FrameHeader header, Span<float> bodyLlrs)
        {
            float[] llrs = (_detector is null ? bodyLlrs : _detector.Push(bodyLlrs)).ToArray();
            _errors += Sent.Zip(llrs).Count(pair => pair.Second < 0 != (pair.First == 1));
            _frames++;
        }
    }
}
