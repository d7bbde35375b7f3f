using System.Numerics;
using CsCheck;
using FsoLink.Coding;
using FsoLink.Coding.Trellises;
using FsoLink.Tests.Modem;

namespace FsoLink.Tests.Coding;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class TrellisTests
{
    [Fact]
    public void TheInnerCodesHaveTheirKnownWeights()
    {
        static int[] Weights(HalfRateCode code) =>
            [
                .. Words(code)
                    .CountBy(word => word.Sum())
                    .OrderBy(pair => pair.Key)
                    .SelectMany(pair => new[] { pair.Key, pair.Value }),
            ];
        Assert.Equal([0, 1, 4, 14, 8, 1], Weights(HalfRateCode.Hamming));
        Assert.Equal([0, 1, 8, 759, 12, 2576, 16, 759, 24, 1], Weights(HalfRateCode.Golay));
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [Trait("Category", "Slow")]
    public void TheInnerDecoderEqualsBruteForce(bool isGolay, bool exact)
    {
        HalfRateCode code = isGolay ? HalfRateCode.Golay : HalfRateCode.Hamming;
        var trellis = new BlockTrellis(code);
        float[] llrs = Plain.Gaussians(new Random(1), 2 * code.Dimension, 3);
        var extrinsic = new Vector<float>[llrs.Length];
        trellis.Extrinsic(
            Array.ConvertAll(llrs, llr => new Vector<float>(llr)),
            exact,
            new Vector<float>[2 * trellis.States],
            extrinsic
        );
        Assert.All(extrinsic, (llr, bit) =>
            Assert.Equal(Posterior(Words(code), llrs, bit, exact) - llrs[bit], llr[0], 2e-3)
        );
    }

    [Fact]
    public void TheInnerDecoderEqualsBruteForceForAnyGenerator() =>
        Property.Holds(Gen.Select(Gen.Int[1, 7], Gen.Int), 30, drawn =>
        {
            (int size, int seed) = drawn;
            var random = new Random(seed);

            // Adding rows to each other keeps the parity half invertible.
            uint[] parities = [.. Enumerable.Range(0, size).Select(row => 1u << row)];
            for (int step = random.Next(size * size); step > 0; step--)
            {
                int row = random.Next(size);
                parities[row] ^= parities[(row + random.Next(1, size)) % size];
            }

            var code = new HalfRateCode([.. parities.Select((parity, row) => 1u << row | parity << size)]);
            var trellis = new BlockTrellis(code);
            float[] llrs = Plain.Gaussians(random, 2 * size, 3);
            var extrinsic = new Vector<float>[llrs.Length];
            var scratch = new Vector<float>[2 * trellis.States];
            trellis.Extrinsic(Array.ConvertAll(llrs, llr => new Vector<float>(llr)), exact: false, scratch, extrinsic);
            Assert.All(extrinsic, (llr, bit) =>
                Assert.Equal(Posterior(Words(code), llrs, bit, exact: false) - llrs[bit], llr[0], 2e-3)
            );
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void BcjrEqualsBruteForce(bool exact)
    {
        var code = new ConvolutionalCode(8, exact);
        int[][] words = [.. Enumerable.Range(0, 256).Select(message => Encode(code, [(ulong)message]))];
        Assert.Equal([1, 1, 1, 0, 1, 1, 0, 0], words[1][..8]);
        float[] llrs = Plain.Gaussians(new Random(2), code.CodeBits, 2);
        float[] extrinsic = new float[code.CodeBits];
        ConvolutionalCode.Bcjr decoder = code.CreateBcjr();
        decoder.Decode(llrs, new ulong[1], extrinsic);
        Assert.All(extrinsic, (llr, bit) => Assert.Equal(Posterior(words, llrs, bit, exact) - llrs[bit], llr, 1e-3));
        Assert.All(decoder.MessageLlrs.ToArray(), (llr, bit) =>
            Assert.Equal(PlainAir.Llr(Array.ConvertAll(words, word => Score(word, llrs)), bit, exact), llr, 1e-3)
        );
    }

    [Fact]
    public void TheTurboConstituentEqualsBruteForce()
    {
        const int Steps = 11;
        int[][] words =
        [
            .. Enumerable
                .Range(0, 256)
                .Select(message =>
                {
                    byte[] word = [.. Enumerable.Range(0, 2 * Steps).Select(bit => (byte)(message >> bit & 1))];
                    RecursiveEncoder.Encode(word.AsSpan(0, Steps), word.AsSpan(Steps));
                    return Array.ConvertAll(word, bit => (int)bit);
                }),
        ];

        // The impulse response of (1 + D + D^3) / (1 + D^2 + D^3).
        Assert.Equal([1, 1, 1, 1, 0, 0, 1, 0], words[1][Steps..(Steps + 8)]);
        float[] llrs = Plain.Gaussians(new Random(3), 2 * Steps, 2);
        float[] extrinsic = new float[Steps];
        new RecursiveDecoder(Steps).Decode(llrs, llrs.AsSpan(Steps), extrinsic);
        Assert.All(extrinsic, (llr, bit) =>
            Assert.Equal(Posterior(words, llrs, bit, exact: false) - llrs[bit], llr, 1e-3)
        );
    }

    [Theory]
    [InlineData(40, 132)]
    [InlineData(97, 109)]
    [InlineData(1000, 1400)]
    [InlineData(2048, 4096)]
    public void ATurboCodeOfAnySizeComesBackWhole(int messageBits, int codeBits)
    {
        Assert.Equal(Enumerable.Range(0, messageBits), QuadraticPermutation.Of(messageBits).Order());
        var code = new TurboCode(messageBits, codeBits, new(4, 0.75f, true));
        int[] message = Plain.Bits(new Random(4), messageBits);
        ulong[] decoded = new ulong[PackedBits.Words(messageBits)];
        code.CreateDecoder()
            .Decode(
                [
                    .. Encode(code, Plain.Pack(message))
                        .Select((bit, place) => place % 20 == 0 && codeBits > 1.3 * messageBits ? 0 : 4f - 8 * bit),
                ],
                decoded
            );
        Assert.Equal(message, Plain.Unpack(decoded, messageBits));
    }

    private static int[] Encode(IBlockCode code, ulong[] message)
    {
        var codeword = new ulong[PackedBits.Words(code.CodeBits)];
        code.Encode(message, codeword);
        return Plain.Unpack(codeword, code.CodeBits);
    }

    private static int[][] Words(HalfRateCode code) =>
        [
            .. Enumerable
                .Range(0, 1 << code.Dimension)
                .Select(message => Plain.Unpack([code.Encode((uint)message)], 2 * code.Dimension)),
        ];

    private static double Score(int[] word, float[] llrs) => -word.Zip(llrs, (bit, llr) => (double)bit * llr).Sum();

    private static double Posterior(int[][] words, float[] llrs, int bit, bool exact) =>
        PlainAir.Sum([.. words.Where(word => word[bit] == 0).Select(word => Score(word, llrs))], exact)
        - PlainAir.Sum([.. words.Where(word => word[bit] == 1).Select(word => Score(word, llrs))], exact);
}
