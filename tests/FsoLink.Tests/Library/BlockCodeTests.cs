using FsoLink.Coding;
using FsoLink.Coding.Ldpc;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Tests.Library;

public sealed class BlockCodeTests
{
    private static readonly int[][] Hamming =
    [
        [0, 1, 2, 4],
        [1, 2, 3, 5],
        [0, 1, 3, 6],
    ];

    private static readonly Dictionary<string, Func<BlockCode>> Codes = new()
    {
        ["polar"] = () => BlockCodes.Polar(ReliabilityOrder.ByPolarizationWeight(256, 1.1892), 101),
        ["list"] = () =>
            BlockCodes.Polar(
                ReliabilityOrder.ByGaussianApproximation(128, snr: 2),
                45,
                new PolarOptions
                {
                    CrcBits = 16,
                    ListSize = 4,
                    Systematic = true,
                }
            ),
        ["ldpc"] = () => BlockCodes.Ldpc(7, Hamming, new LdpcOptions { SumProduct = true }),
        ["quasi-cyclic"] = () =>
            BlockCodes.QuasiCyclicLdpc(
                [
                    [0, 1, 2, 3, -1, 5],
                    [0, 2, 4, 6, 8, 10],
                    [0, 3, 6, 9, 12, 15],
                ],
                17
            ),
        ["turbo"] = () => BlockCodes.Turbo(100, 250),
        ["convolutional"] = () => BlockCodes.Convolutional(33),
    };

    public static TheoryData<string> Names => [.. Codes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void EachBuiltInCodeKeepsTheContract(string name) => Assert.Empty(PartChecks.OfCode(Codes[name]()));

    [Fact]
    public void APolarCodewordIsTheMessageTimesTheKroneckerPower()
    {
        int[] order = ReliabilityOrder.ByPolarizationWeight(64, 1.1892);
        int[] rows = [.. order[^20..].Order()];
        byte[] message = new Random(1).GetItems<byte>([0, 1], 20);
        var codeword = new byte[64];
        BlockCodes.Polar(order, 20).Encode(message, codeword);

        // Row r has a one in each column whose set bits are among r's.
        int Column(int column) => rows.Where((row, i) => message[i] == 1 && (row & column) == column).Count() % 2;
        Assert.Equal(Enumerable.Range(0, 64).Select(Column), codeword.Select(bit => (int)bit));
    }

    [Fact]
    public void AnLdpcCodewordMeetsEveryCheck()
    {
        var codewords = new byte[16 * 7];
        Codes["ldpc"]().Encode([.. Enumerable.Range(0, 64).Select(i => (byte)(i / 4 >> i % 4 & 1))], codewords);

        Assert.Equal(16, codewords.Chunk(7).DistinctBy(Convert.ToHexString).Count());
        Assert.All(codewords.Chunk(7), word =>
            Assert.All(Hamming, check => Assert.Equal(0, check.Sum(bit => word[bit]) % 2))
        );
    }

    [Fact]
    public void WrongShapesAndValuesAreRefusedBeforeAnyKernelRuns()
    {
        BlockCode code = Codes["polar"]();
        BlockDecoder decoder = code.CreateDecoder();
        float[] withNan = new float[256];
        withNan[255] = float.NaN;

        Assert.Throws<ArgumentException>(() => code.Encode(new byte[101], new byte[255]));
        Assert.Throws<ArgumentException>(() => code.Encode(Enumerable.Repeat((byte)2, 101).ToArray(), new byte[256]));
        Assert.Throws<ArgumentException>(() => decoder.Decode(new float[512], new byte[101]));
        Assert.Throws<ArgumentException>(() => decoder.Decode(withNan, new byte[101]));
        Assert.Throws<ArgumentException>(() => BlockCodes.Polar(new int[16], 8));
        Assert.Throws<ArgumentException>(() =>
            BlockCodes.Ldpc(
                7,
                [
                    [0, 7],
                ]
            )
        );
        Assert.Throws<ArgumentException>(() => BlockCodes.Turbo(100, 400));
    }
}
