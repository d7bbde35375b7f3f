using FsoLink.Coding;
using FsoLink.Coding.Ldpc;
using FsoLink.Modem.Formats.Adaptive;
using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.TwoWay;

public sealed class RateCompatibleCodeTests
{
    private const int Size = RateCompatibleCode.ColumnBits;

    [Fact]
    [Trait("Category", "Kernel")]
    public void EveryCheckHoldsBitByBitAndAShortCodewordIsTheStartOfALongOne()
    {
        ulong[] whole = Codeword(RateCompatibleCode.MostColumns);
        foreach ((int Column, int Shift)[] row in RateCompatibleGraph.Rows)
        {
            Assert.All(Enumerable.Range(0, Size), check =>
                Assert.Equal(
                    0,
                    row.Count(edge => PackedBits.Get(whole, edge.Column * Size + (check + edge.Shift) % Size)) % 2
                )
            );
        }

        Assert.Equal(96, RateCompatibleGraph.Rows.Length);
        Assert.All(AdaptiveMode.All, mode => Assert.Equal(whole[..(mode.SegmentBits / 64)], Codeword(mode.Columns)));
    }

    [Fact]
    public void NoTwoChecksShareTwoBits()
    {
        var pairs = RateCompatibleGraph.Rows.SelectMany(row =>
            from first in row
            from second in row
            where first.Column < second.Column
            select (first.Column, second.Column, (first.Shift - second.Shift + Size) % Size)
        );
        Assert.Distinct(pairs);
    }

    // BPSK's capacity reaches these rates at these SNRs.
    [Theory]
    [InlineData(0, -3.80)]
    [InlineData(3, 0.19)]
    [InlineData(5, 2.31)]
    [Trait("Category", "Kernel")]
    public void ItDecodesWithinTwoDecibelsOfCapacityAndNotBelow(int modeIndex, double capacityDb)
    {
        AdaptiveMode mode = AdaptiveMode.All[modeIndex];
        var segment = new Segment();
        var random = new Random(modeIndex);
        random.NextBytes(segment.Payload);
        ulong[] codeword = [.. segment.Encode(session: 5, number: 9, mode)];
        var decoder = new SegmentDecoder();
        var payload = new byte[Segment.Bytes];

        bool Decodes(double snrDb, ushort number)
        {
            double snr = Math.Pow(10, snrDb / 10);
            float Llr(int bit) =>
                (float)(2 * snr * Normal.Sample(random, PackedBits.Get(codeword, bit) ? -1 : 1, 1 / Math.Sqrt(snr)));
            return decoder.TryDecode([.. Enumerable.Range(0, mode.SegmentBits).Select(Llr)], mode, 5, number, payload);
        }

        Assert.False(Decodes(capacityDb - 0.3, 9));
        Assert.False(Decodes(capacityDb + 2, 10));
        Assert.All(Enumerable.Range(0, 5), _ => Assert.True(Decodes(capacityDb + 2, 9)));
        Assert.Equal(segment.Payload.ToArray(), payload);
    }

    private static ulong[] Codeword(int columns)
    {
        var codeword = new ulong[columns * Size / 64];
        new SplitMix64(4).Fill(codeword);
        RateCompatibleCode.Encode(codeword);
        return codeword;
    }
}
