using CsCheck;
using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;

namespace FsoLink.Tests.Coding;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class PolarCodeTests
{
    [Fact]
    public void EncodingIsTheKroneckerPower() => Property.Holds(Codes(maxStages: 9), 40, test =>
        {
            int[] message = Plain.Bits(test.Random, test.Positions.Length);
            int[] u = new int[test.Length];
            foreach ((int position, int bit) in test.Positions.Zip(message))
            {
                u[position] = bit;
            }

            Assert.Equal(PlainPolar.Encode(u), Encode(test.Build(systematic: false, listSize: 1), message));
        });

    [Fact]
    public void ASystematicCodewordShowsItsMessageAndKeepsItsFrozenBits() =>
        Property.Holds(Codes(maxStages: 9), 40, test =>
        {
            int[] message = Plain.Bits(test.Random, test.Positions.Length);
            int[] codeword = Encode(test.Build(systematic: true, listSize: 1), message);
            Assert.Equal(message, test.Positions.Select(position => codeword[position]));
            Assert.DoesNotContain(
                1,
                PlainPolar.Encode(codeword).Where((_, position) => !test.Positions.Contains(position))
            );
        });

    [Theory]
    [InlineData(1, 9, 60)]
    [InlineData(2, 7, 30)]
    [InlineData(5, 7, 20)]
    [InlineData(8, 7, 20)]
    [InlineData(32, 6, 15)]
    [Trait("Category", "Slow")]
    public void FastDecodersDecideAsThePlainOneDoesOnPureNoise(int listSize, int maxStages, int cases)
    {
        int disagreements = 0;
        Property.Holds(Codes(maxStages), cases, test =>
        {
            float[] llrs = Plain.Gaussians(test.Random, test.Length, sigma: 3);
            int[] u = PlainPolar.Decode(llrs, test.Positions, listSize)[0];
            disagreements += test
                .Positions.Select(position => u[position])
                .SequenceEqual(Decode(test.Build(systematic: false, listSize), llrs))
                ? 0
                : 1;
        });

        Assert.Equal(0, disagreements);
    }

    // Below saturation, bytes are exact. Ties are broken otherwise than in the oracle, so frames whose answer rests on
    // one are left out.
    [Fact]
    [Trait("Category", "Slow")]
    public void BatchedCodewordsDecideAsThePlainDecoderDoesOnTheirBytes()
    {
        int compared = 0;
        Property.Holds(Codes(maxStages: 7).Where(test => test.Length >= BatchedScDecoder.MinLength), 5, test =>
        {
            PolarCode code = test.Build(systematic: false, listSize: 1);
            float[][] frames =
            [
                .. Enumerable
                    .Range(0, 70)
                    .Select(_ => Noisy(code, Plain.Bits(test.Random, code.MessageBits), test.Random, sigma: 0.4)),
            ];
            int[][] together = DecodeAll(code, frames);
            Assert.Equal(together[^1], DecodeAll(code, frames[^1..])[0]);
            foreach ((float[] llrs, int[] message) in frames.Zip(together).Where((_, index) => index % 5 == 0))
            {
                float[] bytes = Array.ConvertAll(llrs, llr => MathF.Round(llr * BatchedLlrs.StepsPerUnit(llrs)));
                int[][] plain =
                [
                    .. Enumerable
                        .Range(0, 8)
                        .Select(_ =>
                            PlainPolar.Decode(
                                [.. bytes.Zip(Plain.Gaussians(test.Random, bytes.Length, 1e-3), (a, b) => a + b)],
                                test.Positions,
                                1
                            )[0]
                        ),
                ];
                if (plain.All(u => u.SequenceEqual(plain[0])))
                {
                    Assert.Equal(test.Positions.Select(position => plain[0][position]), message);
                    compared++;
                }
            }
        });

        Assert.InRange(compared, 35, 5 * 14);
    }

    // Whole numbers make ties, which the two must break alike. A CPU with no AVX2 takes a longer list's decoder.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PathsInLanesGiveTheSameListAsPathsInTurn(bool areWhole) =>
        Property.Holds(Codes(maxStages: 9), 60, test =>
        {
            PolarTree tree = test.Build(systematic: false, listSize: 1).Tree;
            int listSize = test.Random.Next(2, LaneListDecoder.Lanes + 1);
            float[] llrs = Plain.Gaussians(test.Random, test.Length, sigma: 3);
            llrs = areWhole ? Array.ConvertAll(llrs, MathF.Round) : llrs;
            ulong[][] Candidates(IListDecoder decoder) =>
                [
                    .. Enumerable
                        .Range(0, decoder.Decode(llrs, listSize))
                        .Select(_ =>
                        {
                            var codeword = new ulong[PackedBits.Words(test.Length)];
                            decoder.TakeBest(codeword);
                            return codeword;
                        }),
                ];
            Assert.Equal(
                Candidates(new ListDecoder(tree, test.Length, listSize)),
                Candidates(
                    LaneListDecoder.IsSupported
                        ? new LaneListDecoder(tree, test.Length)
                        : new ListDecoder(tree, test.Length, PolarDecoding.MaxListSize)
                )
            );
        });

    [Fact]
    public void AFullListIsMaximumLikelihood() => Property.Holds(Gen.Int, 30, seed =>
        {
            var random = new Random(seed);
            var code = new PolarCode(
                32,
                [.. Enumerable.Range(0, 32).OrderBy(_ => random.Next()).Take(5)],
                CrcKind.None,
                false,
                new PolarDecoding(32, false)
            );
            float[] llrs = Plain.Gaussians(random, 32);
            int[] likeliest = Enumerable
                .Range(0, 32)
                .Select(value => Plain.Unpack([(ulong)value], 5))
                .MinBy(message => Encode(code, message).Zip(llrs, (bit, llr) => bit * llr).Sum())!;
            Assert.Equal(likeliest, Decode(code, llrs));
        });

    [Theory]
    [InlineData(16, 1, 0, false)]
    [InlineData(16, 16, 0, true)]
    [InlineData(64, 31, 32, true)]
    [InlineData(2048, 1001, 16, false)]
    [InlineData(32768, 16384, 32, true)]
    public void CleanCodewordsComeBackAtEveryLength(int length, int messageBits, int crcBits, bool systematic)
    {
        int[] positions = ReliabilityOrder.ByPolarizationWeight(length, 1.1892)[^(messageBits + crcBits)..];
        int[] message = Plain.Bits(new Random(1), messageBits);
        foreach (PolarDecoding decoding in new PolarDecoding[] { new(1, false), new(4, false), new(32, true) })
        {
            var code = new PolarCode(length, positions, (CrcKind)crcBits, systematic, decoding);
            Assert.Equal(message, Decode(code, [.. Encode(code, message).Select(bit => 1f - 2 * bit)]));
            Assert.Equal(
                message,
                DecodeAll(
                    code,
                    [
                        [.. Encode(code, message).Select(bit => 1e30f * (1 - 2 * bit))],
                    ]
                )[0]
            );
        }
    }

    [Fact]
    public void TheCrcPicksFromTheListAndAdaptingLosesNothing()
    {
        int[] positions = ReliabilityOrder.ByPolarizationWeight(256, 1.1892)[^144..];
        int Failures(PolarDecoding decoding)
        {
            var code = new PolarCode(256, positions, CrcKind.Crc16, false, decoding);
            var random = new Random(1);
            return Enumerable
                .Range(0, 300)
                .Count(_ =>
                {
                    int[] message = Plain.Bits(random, 128);
                    return !message.SequenceEqual(Decode(code, Noisy(code, message, random, sigma: 0.8)));
                });
        }

        int single = Failures(new(1, false));
        int list = Failures(new(16, false));
        int adaptive = Failures(new(16, true));
        Assert.InRange(list, 1, single / 4);
        Assert.InRange(adaptive, 0, list + 1);
    }

    private static int[] Encode(PolarCode code, int[] message)
    {
        var codeword = new ulong[PackedBits.Words(code.CodeBits)];
        code.Encode(Plain.Pack(message), codeword);
        return Plain.Unpack(codeword, code.CodeBits);
    }

    private static float[] Noisy(PolarCode code, int[] message, Random random, double sigma) =>
        [
            .. Encode(code, message)
                .Zip(Plain.Gaussians(random, code.CodeBits, sigma), (bit, noise) => 1 - 2 * bit + noise),
        ];

    private static int[][] DecodeAll(PolarCode code, float[][] frames)
    {
        int words = PackedBits.Words(code.MessageBits);
        var messages = new ulong[frames.Length * words];
        code.CreateDecoder().DecodeAll([.. frames.SelectMany(frame => frame)], frames.Length, messages);
        return [.. messages.Chunk(words).Select(message => Plain.Unpack(message, code.MessageBits))];
    }

    private static int[] Decode(PolarCode code, float[] llrs)
    {
        var message = new ulong[PackedBits.Words(code.MessageBits)];
        code.CreateDecoder().Decode(llrs, message);
        return Plain.Unpack(message, code.MessageBits);
    }

    // Half are good codes, which have large special nodes. Half have any positions at all, and so break the partial
    // order.
    private static Gen<Case> Codes(int maxStages) =>
        Gen.Select(Gen.Int[4, maxStages], Gen.Bool, Gen.Int)
            .Select(
                (stages, isGood, seed) =>
                {
                    var random = new Random(seed);
                    int length = 1 << stages;
                    int[] order = isGood
                        ? ReliabilityOrder.ByPolarizationWeight(length, 1.1892)
                        : [.. Enumerable.Range(0, length).OrderBy(_ => random.Next())];
                    return new Case(length, [.. order[random.Next(length)..].Order()], random);
                }
            );

    private sealed record Case(int Length, int[] Positions, Random Random)
    {
        public PolarCode Build(bool systematic, int listSize) =>
            new(Length, Positions, CrcKind.None, systematic, new PolarDecoding(listSize, Adaptive: false));
    }
}
