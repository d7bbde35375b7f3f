using System.Text.Json.Nodes;
using FsoLink.Coding.Scppm;

namespace FsoLink.Tests.Photons;

public sealed class ScppmTests
{
    public static TheoryData<int> Codewords => [.. Enumerable.Range(0, 21)];

    [SkippableTheory]
    [MemberData(nameof(Codewords))]
    public void OtherEncodersGiveTheSameSymbolsAndWeDecodeTheirs(int index)
    {
        JsonNode vector = HpeVectors.Case("codewords", index);
        string[] rates = ["1/3", "1/2", "2/3"];
        var code = new ScppmCode((int)vector["M"]!, ScppmRate.Third + Array.IndexOf(rates, (string)vector["rate"]!));
        byte[] block = HpeVectors.Bytes(vector["informationBlock"]);
        byte[] theirs = HpeVectors.Bytes(vector["symbols"]);

        var input = new byte[code.Steps / 8];
        InformationBlock.Seal(block, code.BlockBits, input);
        var symbols = new byte[code.Symbols];
        code.Encode(block, symbols);
        Assert.Equal((int)vector["k"]!, code.BlockBits);
        Assert.Equal((string)vector["crc"]!, $"{InformationBlock.Crc(input, code.BlockBits):x8}");
        Assert.Equal(HpeVectors.Bytes(vector["encoderInput"]), input);
        Assert.Equal(theirs, symbols);

        var decoded = new byte[code.BlockBytes];
        Assert.True(
            new ScppmDecoder(code, 32).Decode(
                PlainPhotons.SoftValues(new Random(index), theirs, code.Order, 3, 0.01),
                decoded
            )
        );
        Assert.Equal(block, decoded);
    }

    [Fact]
    public void TheCrcAndTheRandomiserHaveTheirCheckValues()
    {
        var input = new byte[10];
        InformationBlock.Seal(new byte[5], bits: 40, input);
        Assert.Equal("FF480EC09A", Convert.ToHexString(input, 0, 5));
        Assert.Equal(0x4FD94EA8u, InformationBlock.Crc("123456789"u8, 72));
    }

    [Theory]
    [InlineData(4)]
    [InlineData(8)]
    [InlineData(32)]
    [Trait("Category", "Kernel")]
    public unsafe void TheInnerDecoderIsThePlainBcjr(int order)
    {
        var random = new Random(order);
        var code = new ScppmCode(order, ScppmRate.Half);
        float[] softValues = Receive(random, code, signal: 1.5, out _);
        double[] priors = Array.ConvertAll(Plain.Gaussians(random, ScppmCode.CodeBits, 1.3), llr => (double)llr);
        var inner = new InnerDecoder(code);
        inner.Start(softValues);
        for (int bit = 0; bit < priors.Length; bit++)
        {
            inner.Priors[inner.IndexOfBit(bit)] = (float)Math.Exp(priors[bit]);
        }

        // The second pass has each window's true ends.
        inner.Iterate();
        inner.Iterate();
        double[] expected = new PlainScppm(code, 1).InnerExtrinsics(priors, softValues);
        for (int bit = 0; bit < priors.Length; bit++)
        {
            Assert.Equal(Clip(expected[bit]), Math.Log(inner.Extrinsics[inner.IndexOfBit(bit)]), 0.06);
        }
    }

    [Theory]
    [InlineData(ScppmRate.Third)]
    [InlineData(ScppmRate.Half)]
    [Trait("Category", "Kernel")]
    public unsafe void TheOuterDecoderIsThePlainBcjr(ScppmRate rate)
    {
        var code = new ScppmCode(16, rate);
        float[] llrs = Plain.Gaussians(new Random(1), 3 * code.Steps);
        var priors = new double[4 * code.Steps];
        var outer = new OuterDecoder(code);
        outer.Start();
        for (int output = 0; output < llrs.Length; output++)
        {
            priors[output / 3 * 4 + output % 3] = llrs[output];
            outer.Priors[outer.IndexOfOutput(output)] = MathF.Exp(llrs[output]);
        }

        outer.Iterate();
        outer.Iterate();
        double[] expected = new PlainScppm(code, 1).OuterExtrinsics(priors);
        for (int output = 0; output < llrs.Length; output++)
        {
            double actual = Math.Log(outer.Extrinsics[outer.IndexOfOutput(output)]);
            Assert.Equal(Clip(expected[output / 3 * 4 + output % 3]), actual, 0.01);
        }
    }

    [Theory]
    [InlineData(4, ScppmRate.Third, 1.2)]
    [InlineData(16, ScppmRate.TwoThirds, 2.7)]
    [InlineData(64, ScppmRate.Half, 2.2)]
    [InlineData(256, ScppmRate.Third, 2.2)]
    [Trait("Category", "Kernel")]
    [Trait("Category", "Slow")]
    public void ItTakesAboutAsManyIterationsAsThePlainDecoder(int order, ScppmRate rate, double signal)
    {
        var code = new ScppmCode(order, rate);
        float[] softValues = Receive(new Random(1), code, signal, out byte[] sent);
        var fast = new ScppmDecoder(code, 32);
        var plain = new PlainScppm(code, 32);
        var fastBlock = new byte[code.BlockBytes];
        var plainBlock = new byte[code.BlockBytes];
        Assert.True(fast.Decode(softValues, fastBlock));
        Assert.True(plain.Decode(softValues, plainBlock));
        Assert.Equal(sent, fastBlock);
        Assert.Equal(sent, plainBlock);
        Assert.InRange(fast.Iterations, Math.Max(2, plain.Iterations - 1), plain.Iterations + 1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    [Trait("Category", "Kernel")]
    public void NonsenseFailsAndLeavesNoTrace(float value)
    {
        var code = new ScppmCode(8, ScppmRate.Half);
        var decoder = new ScppmDecoder(code, 8);
        float[] good = Receive(new Random(1), code, signal: 2.2, out byte[] sent);
        var block = new byte[code.BlockBytes];
        Assert.False(decoder.Decode([.. good.Select((_, slot) => slot % 3 == 0 ? -value : value)], block));
        Assert.True(decoder.Decode(good, block));
        Assert.Equal(sent, block);
    }

    private static double Clip(double llr) =>
        Math.Clamp(llr, -Math.Log(TrellisWindows.SurestOdds), Math.Log(TrellisWindows.SurestOdds));

    private static float[] Receive(Random random, ScppmCode code, double signal, out byte[] block)
    {
        block = Plain.Bytes(code.BlockBytes);
        block[^1] &= 0xFC;
        var symbols = new byte[code.Symbols];
        code.Encode(block, symbols);
        return PlainPhotons.SoftValues(random, symbols, code.Order, signal, background: 0.2);
    }
}
