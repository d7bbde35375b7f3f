using System.IO.Hashing;
using System.Numerics;
using FsoLink.Coding;
using FsoLink.Coding.Ldpc;
using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Tests.TwoWay;

/// <summary>
/// Builds version 2 frames bit by bit, as docs/formats.md words them, and compares the transmitter's.
/// </summary>
public sealed class SpecifiedFrameTests
{
    private const int Number = 70_000;
    private const int Session = 0xABCDEF;

    private static readonly int[] Columns = [128, 96, 76, 64, 54, 48, 42, 36, 64, 54, 48, 42, 36, 48, 42, 36];
    private static readonly int[] SegmentNumbers = [65_535, 1, 40];

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    [InlineData(9)]
    [InlineData(15)]
    public void AFrameIsAsTheManualSays(int mode)
    {
        var segments = new byte[SegmentNumbers.Length * 508];
        new Random(mode).NextBytes(segments);
        var header = new AdaptiveHeader
        {
            ModeIndex = mode,
            IsTwoWay = true,
            Sender = LinkSide.B,
            Number = Number,
            Session = Session,
            Segments = new SegmentList(FirstRetry: 65_535, RetryMask: 0b101, FirstFresh: 40, FreshCount: 1),
        };
        header.Control[1] = 0x1234;

        double[] symbols = [.. Header(mode), .. Body(mode, segments)];
        int[] pilots = Stream(7, symbols.Length / 128);
        double[] expected =
        [
            .. Bits(0x219445C3BF40B9E6, 64).Concat(Bits(0x4BDA9C8E8DE9ACB2, 64)).Select(bit => 2.0 * bit - 1),
            .. symbols
                .Chunk(128)
                .SelectMany((run, index) => run.Append(2 * pilots[index] - 1).Append(1 - 2 * pilots[index])),
        ];
        float[] sent = [.. new AdaptiveModulator().Modulate(header, segments)];
        Assert.Equal(expected, sent.Select(value => (double)value), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    private static IEnumerable<double> Header(int mode)
    {
        (ulong Value, int Bits)[] fields =
        [
            (2, 4),
            ((ulong)mode, 4),
            (1, 1),
            (1, 1),
            (Number, 24),
            (Session, 24),
            (1, 6),
            (40, 16),
            (65_535, 16),
            (0b101, 32),
            (0, 64),
            (0x1234, 64),
            (0, 32),
        ];
        int[] message = [.. fields.SelectMany(field => Bits(field.Value, field.Bits))];
        int[] scrambler = Stream(BitConverter.ToUInt64(Bytes(message)), 224);
        message = [.. message[..64], .. message[64..].Zip(scrambler, (a, b) => a ^ b)];
        message = [.. message, .. Bits(Crc32.HashToUInt32(Bytes(message)), 32)];

        double Weight(int position) => Enumerable.Range(0, 9).Sum(bit => (position >> bit & 1) * Math.Pow(1.1892, bit));
        int[] positions = [.. Enumerable.Range(0, 512).OrderBy(Weight).TakeLast(320).Order()];
        int CodeBit(int index) =>
            positions.Zip(message).Sum(input => (input.First & index) == index ? input.Second : 0) % 2;
        int copies =
            mode < 4 ? 8
            : mode < 8 ? 4
            : mode < 13 ? 2
            : 1;
        return Stream(8, 512 * copies).Select((whitening, index) => 1.0 - 2 * (CodeBit(index % 512) ^ whitening));
    }

    private static double[] Body(int mode, byte[] segments)
    {
        double[][] chunks =
        [
            .. segments.Chunk(508).SelectMany((payload, index) => Symbols(mode, payload, index)).Chunk(16),
        ];
        int stride = Enumerable
            .Range(chunks.Length * 21 / 55, chunks.Length)
            .First(step => BigInteger.GreatestCommonDivisor(step, chunks.Length) == 1);
        return
        [
            .. chunks.Index().OrderBy(chunk => chunk.Index * stride % chunks.Length).SelectMany(chunk => chunk.Item),
        ];
    }

    private static IEnumerable<double> Symbols(int mode, byte[] payload, int index)
    {
        uint crc = Crc32.HashToUInt32([
            .. BitConverter.GetBytes(SegmentNumbers[index]),
            .. BitConverter.GetBytes(Session),
            .. payload,
        ]);
        var codeword = new ulong[2 * Columns[mode]];
        Buffer.BlockCopy((byte[])[.. payload, .. BitConverter.GetBytes(crc)], 0, codeword, 0, 512);
        RateCompatibleCode.Encode(codeword);
        int[] whitening = Stream(9, 32_768)[(128 * ((Number + 37 * index) % 128))..];
        int[] signs = [.. codeword.SelectMany(word => Bits(word, 64)).Zip(whitening, (a, b) => 1 - 2 * (a ^ b))];
        int count =
            signs.Length
            / (
                mode < 8 ? 1
                : mode < 13 ? 2
                : 3
            );
        return Enumerable
            .Range(0, count)
            .Select(i =>
                mode < 8 ? signs[i]
                : mode < 13 ? signs[i] * (2 + signs[count + i]) / 3.0
                : signs[i] * (4 + signs[count + i] * (2 + signs[2 * count + i])) / 7.0
            );
    }

    private static IEnumerable<int> Bits(ulong value, int count) =>
        Enumerable.Range(0, count).Select(bit => (int)(value >> bit & 1));

    private static byte[] Bytes(int[] bits) =>
        [.. bits.Chunk(8).Select(eight => (byte)eight.Select((bit, place) => bit << place).Sum())];

    private static int[] Stream(ulong seed, int count)
    {
        var words = new ulong[count / 64 + 1];
        new SplitMix64(seed).Fill(words);
        return [.. words.SelectMany(word => Bits(word, 64)).Take(count)];
    }
}
