using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Optics.Fading;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Tests.Coding;

public sealed class ByteLossTests
{
    // Both see the same messages, fades and noise, so that a few hundred errors tell 0.05 dB.
    [Theory]
    [InlineData("channel.fading=none", 2.5)]
    [InlineData("channel.fading=none code.k=64", -7)]
    [InlineData("channel.fading=none code.k=64 code.n=4096", -13)]
    [InlineData("channel.fading=none code.k=960", 8.5)]
    [InlineData("channel.fading=none code.n=4096", 2.2)]
    [InlineData("channel.rytovVariance=3.5", 8)]
    [InlineData("channel.rytovVariance=3.5 code.k=896", 24)]
    [Trait("Category", "Slow")]
    public void PolarDecodingInBytesCostsUnderATenthOfADecibel(string settings, double snrDb)
    {
        var parts = new LinkParts(LinkProfile.Load().With([.. settings.Split(' '), "code.construction=pw"]));
        Assert.InRange(Failures(parts, snrDb, inBytes: true), 30, Failures(parts, snrDb - 0.1, inBytes: false));
    }

    private static int Failures(LinkParts parts, double snrDb, bool inBytes)
    {
        const int Frames = 32;
        IBlockCode code = CodedModulation.Of(parts).Code;
        int words = PackedBits.Words(CodedModulation.Of(parts).MessageBits);
        IBlockDecoder decoder = code.CreateDecoder();
        ISymbolLink link = CodedModulation.Of(parts).Modulation.Symbols.CreateLink(code.CodeBits);
        IFading fading = parts.Channel.IndependentFades(CodedModulation.Of(parts).Modulation.Symbols, 1);
        var random = new SplitMix64(2);
        var noise = new VectorRandom(3);
        int failures = 0;
        ulong[] sent = new ulong[Frames * words];
        ulong[] decoded = new ulong[Frames * words];
        ulong[] codeword = new ulong[code.CodeBits / 64];
        float[] fades = new float[code.CodeBits];
        float[] llrs = new float[Frames * code.CodeBits];
        for (int round = 0; round < (1 << 20) / code.CodeBits; round++)
        {
            random.Fill(sent);
            for (int frame = 0; frame < Frames; frame++)
            {
                code.Encode(sent.AsSpan(frame * words), codeword);
                fading.Fill(fades);
                link.Transmit(
                    codeword,
                    fades,
                    Math.Pow(10, snrDb / 10),
                    noise,
                    llrs.AsSpan(frame * code.CodeBits, code.CodeBits)
                );
            }

            if (inBytes)
            {
                decoder.DecodeAll(llrs, Frames, decoded);
            }
            else
            {
                IBlockDecoder.DecodeEach(decoder, llrs, Frames, decoded);
            }

            failures += sent.Chunk(words)
                .Zip(decoded.Chunk(words))
                .Count(pair => !pair.First.SequenceEqual(pair.Second));
        }

        return failures;
    }
}
