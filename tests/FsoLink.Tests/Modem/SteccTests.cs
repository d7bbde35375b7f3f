using System.Numerics;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Stecc;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Tests.Experiments;

namespace FsoLink.Tests.Modem;

public sealed class SteccTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void EveryPairOfHammingWordsDiffersByRankTwoOnlyWithTheRotations()
    {
        static double Least(string kind) =>
            PlainAir.AllDrives(Code("stecc-hamming", $"spaceTime.kind={kind}")) is var words
                ? words.SelectMany((word, index) => words[..index].Select(other => Determinant(word, other))).Min()
                : 0;
        Assert.InRange(Least("stecc"), 0.1, 100);
        Assert.Equal(0, Least("multiplexing"), 1e-5);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(16)]
    public void SampledPairsOfGolayWordsDoToo(int points)
    {
        // Words that differ in one inner codeword come closest, and by the all-ones word closest of all.
        var random = new Random(1);
        long[] words =
        [
            .. Enumerable
                .Range(1, 4095)
                .Concat(Enumerable.Repeat(4095, 100))
                .SelectMany(change =>
                    (random.Next(2) * random.NextInt64(1L << (12 * (int)Math.Log2(points)))) is var word
                        ? new[] { word, word ^ (uint)change }
                        : []
                ),
        ];
        double Least(string kind) =>
            PlainAir
                .Drives(Code("stecc-golay", $"spaceTime.kind={kind}", $"modulation.order={points}"), words)
                .Chunk(2)
                .Min(pair => Determinant(pair[0], pair[1]));
        Assert.InRange(Least("stecc"), 0.01, 1000);
        Assert.Equal(0, Least("multiplexing"), 1e-4);
    }

    [Theory]
    [Trait(Plain.Category, Plain.Kernel)]
    [InlineData(4, 40)]
    [InlineData(16, 4)]
    [Trait("Category", "Slow")]
    public void TheMlReceiverEqualsBruteForce(int points, int words)
    {
        SteccCode code = Code("stecc-hamming", $"modulation.order={points}", "spaceTime.receiver=ml");
        var random = new Random(points);
        var air = new PlainAir(code, words, random, () => [
                [random.NextDouble(), 2 * random.NextDouble()],
                [2 * random.NextDouble(), random.NextDouble()],
            ]);
        float[][] drives = PlainAir.AllDrives(code);
        foreach ((int word, float[] llrs) in air.Detect(out _).Index())
        {
            double[] logs = air.LogLikelihoods(word, drives);
            Assert.All(llrs, (llr, bit) => Assert.Equal(PlainAir.Llr(logs, bit, exact: false), llr, 1e-3));
        }
    }

    // With no interference the bits are independent, so one pass is the whole of MAP.
    [Theory]
    [Trait(Plain.Category, Plain.Kernel)]
    [InlineData("map")]
    [InlineData("mmse")]
    public void TheIterativeReceiversEqualBruteForceMapWhereTheLasersDoNotInterfere(string receiver)
    {
        SteccCode code = Code("stecc-hamming", $"spaceTime.receiver={receiver}", "modulation.llr=exact");
        var random = new Random(1);
        var air = new PlainAir(code, 20, random, () => [
                [random.NextDouble(), 0],
                [0, random.NextDouble()],
            ]);
        float[][] drives = PlainAir.AllDrives(code);
        Assert.All(air.Detect(out _), (llrs, word) =>
            Assert.All(llrs, (llr, bit) =>
                Assert.Equal(PlainAir.Llr(air.LogLikelihoods(word, drives), bit, exact: true), llr, 2e-3)
            )
        );
    }

    [Theory]
    [InlineData("stecc-golay --ebn0 6 --max-frames 10000", "", 0.6)]
    [InlineData("stecc-hamming --ebn0 3 --max-frames 300", "code.kind=convolutional", 0.2)]
    [InlineData(
        "stecc-hamming --ebn0 7 --max-frames 300",
        "code.kind=convolutional modulation.order=16 channel.blockLength=12",
        0.2
    )]
    [Trait("Category", "Slow")]
    public void IterationsLowerTheErrorRate(string sweep, string settings, double most)
    {
        double Ber(int iterations) =>
            (double)
                ReferenceCurveTests.Point(
                    $"{sweep} --errors "
                        + $"1e6{Tool.Set($"channel.fading=rayleigh channel.memory=independent spaceTime.iterations={iterations} {settings}")}"
                )["ber"]!;
        Assert.InRange(Ber(4) / Ber(1), 0, most);
    }

    [Fact]
    public void ShorterFadesAddDiversityAndWholeMultiplesOfAWordDoNot()
    {
        static double Fer(int tau) =>
            (double)
                ReferenceCurveTests.Point(
                    "stecc-hamming --ebn0 5 --errors "
                        + $"3000{Tool.Set($"channel.fading=rayleigh channel.memory=independent channel.blockLength={tau}")}"
                )["fer"]!;
        Plain.Near(Fer(4), Fer(12), 0.12);
        Assert.InRange(Fer(1), 0, Fer(4) / 2);
    }

    [Fact]
    public void AUsersGeneratorWorksAndItsRecordingNeedsNoFile()
    {
        string file = _scratch.Write("g.txt", "# not systematic\r\n1 1 0, 1 0 1\r\n010110\r\n0.0e0 0 1 1 1 1\r\n");
        Tool.Run(
                "run stecc-hamming --unpaced --seed 1 --frames 5 --set channel.snrDb=30 --set "
                    + $"spaceTime.innerCode={file} --record",
                _scratch["r"]
            )
            .Expect(0);
        File.Delete(file);
        Assert.Equal(5, Tool.Run("replay --json", _scratch["r"]).Expect(0)["framesReceived"]);
    }

    [Theory]
    [InlineData("100110;010011;001101", "parity half has rank 2, not 3")]
    [InlineData("1010;1001", "two codewords share their first 2 bits")]
    [InlineData("1011;1011", "rows are not independent")]
    [InlineData("10110;01011", "line 1 has 5 bits")]
    [InlineData("1001;0121", "line 2 has '0121'")]
    public void AGeneratorThatWillNotDoIsRefusedWithTheReason(string rows, string reason) =>
        Assert.Contains(
            reason,
            Tool.Run($"run stecc-hamming --set spaceTime.innerCode={rows}").Expect(2).Error,
            StringComparison.Ordinal
        );

    public void Dispose() => _scratch.Dispose();

    private static SteccCode Code(string profile, params string[] settings) =>
        (SteccCode)
            (
                (SlotSymbolModel)
                    CodedModulation.Of(new LinkParts(LinkProfile.Load(profile).With(settings))).Modulation.Symbols
            ).Code;

    // Of D D', where D is the difference of two 2 x T complex words.
    private static double Determinant(float[] first, float[] second)
    {
        Complex[][] columns =
        [
            .. first
                .Zip(second, (a, b) => a - b)
                .Chunk(8)
                .Select(cycle => new Complex[] { new(cycle[0], cycle[2]), new(cycle[1], cycle[3]) }),
        ];
        Complex Entry(int row, int other) =>
            columns.Aggregate(Complex.Zero, (sum, column) => sum + column[row] * Complex.Conjugate(column[other]));
        return (Entry(0, 0) * Entry(1, 1) - Entry(0, 1) * Entry(1, 0)).Real;
    }
}
