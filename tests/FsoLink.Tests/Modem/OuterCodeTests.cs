using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Trellises;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Modem.Schemes.Stecc;
using FsoLink.Tests.Experiments;

namespace FsoLink.Tests.Modem;

/// <summary>The codes whose decoders also detect: the list across PPM's stages, and the STECC's product code.</summary>
public sealed class OuterCodeTests
{
    // A list that holds every message must find the likeliest. One stage is all frozen.
    [Theory]
    [Trait(Plain.Category, Plain.Kernel)]
    [InlineData(true)]
    [InlineData(false)]
    public void AFullListAcrossStagesIsMaximumLikelihood(bool exact)
    {
        const int Length = 16;
        var words = new PpmCode(Lasers: 2, BitsPerSymbol: 2, exact, IsMultistage: true);
        var code = new MultistagePolarCode(
            words,
            Length,
            [14, 15, 31, 62, 63],
            CrcKind.None,
            false,
            new PolarDecoding(32, false)
        );
        IBlockDecoder decoder = code.CreateDecoder();
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            float[] scores = Plain.Gaussians(random, Length * words.Scores);
            double LogLikelihood(int message)
            {
                ulong[] codeword = [0];
                code.Encode([(ulong)message], codeword);
                double sum = 0;
                for (int word = 0; word < Length; word++)
                {
                    int first = (int)(codeword[0] >> (4 * word) & 3);
                    int second = (int)(codeword[0] >> (4 * word + 2) & 3);
                    Span<float> own = scores.AsSpan(word * words.Scores);
                    sum += own[first] + own[4 + second] - (first == second ? own[8] : 0);
                }

                return sum;
            }

            ulong[] decoded = [0];
            decoder.Decode(scores, decoded);

            Assert.Equal(Enumerable.Range(0, 32).Max(LogLikelihood), LogLikelihood((int)decoded[0]), 0.02);
        }
    }

    // The reference has 0.0805 for plain successive cancellation here.
    [Theory]
    [InlineData("code.adaptive=true")]
    [InlineData("code.adaptive=false code.systematic=true")]
    public void AListWithACrcLosesATenthAsManyFrames(string settings)
    {
        string list = Tool.Set($"code.n=128 code.list=8 code.crc=crc16 channel.memory=independent {settings}");

        Assert.InRange(
            (double)ReferenceCurveTests.Point($"ppm-polar-mimo --snr -6.5 --max-frames 3000{list}")["fer"]!,
            0,
            0.008
        );
    }

    [Fact]
    public void TheProductCodesWordsAreColumnsOfConvolutionalCodewords()
    {
        const int RowBits = 70;
        var inner = new SteccCode(HalfRateCode.Hamming, BitsPerSymbol: 2, RotationRadians: 0);
        var code = new ConcatenatedCode(new OuterLayout(new ConvolutionalCode(RowBits, true), inner, IsProduct: true));
        int[] message = Plain.Bits(new Random(1), 4 * RowBits);
        var codeword = new ulong[PackedBits.Words(code.CodeBits)];

        code.Encode(Plain.Pack(message), codeword);

        int Bit(int row, int step) => step is >= 0 and < RowBits ? message[row * RowBits + step] : 0;
        IEnumerable<int> expected =
            from step in Enumerable.Range(0, RowBits + 2)
            from middleTap in new[] { 1, 0 }
            from row in Enumerable.Range(0, 4)
            select Bit(row, step) ^ (middleTap & Bit(row, step - 1)) ^ Bit(row, step - 2);
        Assert.Equal(expected, Plain.Unpack(codeword, code.CodeBits));
    }

    [Fact]
    public void TheTwoHammingGeneratorsDifferInHowManyWordsHaveParityEqualToTheirMessage()
    {
        static int Count(HalfRateCode code) =>
            Enumerable.Range(1, 15).Count(message => code.Encode((uint)message) >> 4 == message);

        Assert.Equal((7, 1), (Count(HalfRateCode.Hamming), Count(HalfRateCode.CyclicHamming)));
    }

    [Theory]
    [InlineData("ppm-polar-mimo", "code.n=128 code.crc=crc16 code.list=4")]
    [InlineData("stecc-hamming", "code.kind=convolutional code.layout=product spaceTime.innerCode=hamming-cyclic")]
    [InlineData("stecc-hamming", "code.kind=convolutional code.layout=product code.k=404 modulation.order=16")]
    public void TheyCarryALinkAndItsRecordingReplays(string profile, string settings)
    {
        using var scratch = new Scratch();
        string air = Tool.Set($"{settings} channel.snrDb=30");
        Outcome run = Tool.Run($"run {profile} --unpaced --seed 1 --frames 6 --json{air} --record", scratch["link"]);
        Outcome replay = Tool.Run("replay --json", scratch["link.sigmf-meta"]);

        Assert.Equal((6, 6), (run.Expect(0)["framesReceived"], replay.Expect(0)["framesReceived"]));
    }
}
