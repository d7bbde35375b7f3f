using FsoLink.Coding;
using FsoLink.Dsp.Equalization;
using FsoLink.Modem;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Settings;

namespace FsoLink.Tests.Library;

/// <summary>Each part here has one fault that people make, and the harness must name it.</summary>
public sealed class PartCheckTests
{
    [Theory]
    [InlineData("sign", "wrong way round")]
    [InlineData("gaps", "write all n bits")]
    [InlineData("memory", "carry nothing")]
    [InlineData("throws", "threw DivideByZeroException")]
    public void AFaultyCodeIsFoundOut(string fault, string finding) =>
        Assert.Contains(PartChecks.OfCode(new FaultyCode(fault)), line =>
            line.Contains(finding, StringComparison.Ordinal)
        );

    [Theory]
    [InlineData("sign", "wrong way round")]
    [InlineData("dim", "mean light is 0.5")]
    [InlineData("bright", "PeakIntensity")]
    [InlineData("unweighted", "never arrived")]
    public void AFaultySchemeIsFoundOut(string fault, string finding) =>
        Assert.Contains(PartChecks.OfScheme(new FaultyScheme(fault)), line =>
            line.Contains(finding, StringComparison.Ordinal)
        );

    [Fact]
    public void AnEqualiserThatLearnsNothingIsFoundOut() =>
        Assert.Contains(
            "inverted",
            Assert.Single(PartChecks.OfEqualizer(() => new PassThrough())),
            StringComparison.Ordinal
        );

    [Fact]
    public void WithoutTheirFaultsTheyPass()
    {
        Assert.Empty(
            PartChecks.OfEqualizer(() =>
                new AdaptiveEqualizer(new EqualizerSettings { SamplesPerSymbol = 2, FeedbackTaps = 2 })
            )
        );

        Assert.Empty(PartChecks.OfCode(new FaultyCode("")));
        Assert.Empty(PartChecks.OfScheme(new FaultyScheme("")));
        Assert.Empty(PartChecks.OfFading(IntensityLaw.Exponential()));
    }

    [Fact]
    public void ALawWhoseMeanRestsOnFadesTooRareToDrawIsFoundOut() =>
        Assert.NotEmpty(PartChecks.OfFading(IntensityLaw.FromQuantiles(share => Math.Pow(1 - share, -1.5))));

    [Theory]
    [InlineData("polar", "code.mine")]
    [InlineData("My Code", "code.mine")]
    [InlineData("mine", "code.n")]
    [InlineData("mine", "channel.pointing")]
    [InlineData("mine", "mine")]
    public void ANameOrKeyThatIsTakenOrMalformedIsRefused(string name, string key) =>
        Assert.Throws<ArgumentException>(() =>
            PartCatalog.BuiltIn.WithCode(name, _ => new FaultyCode(""), Setting.Flag(key, "true", ""))
        );

    private sealed class PassThrough : IEqualizer
    {
        public int SamplesPerSymbol => 1;

        public int SamplesBefore => 0;

        public int SamplesAfter => 0;

        public void Train(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols) { }

        public void Equalize(ReadOnlySpan<float> samples, Span<float> equalized) => samples.CopyTo(equalized);
    }

    private sealed class FaultyCode(string fault) : BlockCode(32, 32)
    {
        public override BlockDecoder CreateDecoder() =>
            fault == "throws" ? throw new DivideByZeroException() : new Decoder(this, fault);

        protected override void EncodeWord(ReadOnlySpan<byte> message, Span<byte> codeword) =>
            message[..(fault == "gaps" ? 31 : 32)].CopyTo(codeword);
    }

    private sealed class Decoder(BlockCode code, string fault) : BlockDecoder(code)
    {
        private float _last;

        protected override void DecodeWord(ReadOnlySpan<float> llrs, Span<byte> message)
        {
            for (int i = 0; i < llrs.Length; i++)
            {
                message[i] = (llrs[i] + _last / 2 < 0) != (fault == "sign") ? (byte)1 : (byte)0;
            }

            _last = fault == "memory" ? llrs[0] : 0;
        }
    }

    private sealed class FaultyScheme(string fault) : IWordScheme
    {
        public int Bits => 1;

        public int Slots => 1;

        public void Map(ReadOnlySpan<byte> bits, Span<float> light) =>
            light[0] =
                bits[0]
                * (
                    fault == "dim" ? 1
                    : fault == "bright" ? 3
                    : 2
                );

        public void Detect(ReadOnlySpan<SlotObservation> slots, Span<float> llrs)
        {
            float llr = slots[0].LogLikelihood(0) - slots[0].LogLikelihood(2);
            llrs[0] =
                fault == "sign" ? -llr
                : fault == "unweighted" ? 0.9f - slots[0].Light
                : llr;
        }
    }
}
