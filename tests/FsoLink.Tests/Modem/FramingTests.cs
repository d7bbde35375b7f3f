using System.IO.Hashing;
using FsoLink.Coding;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Pipeline;
using FsoLink.Tests.Coding;

namespace FsoLink.Tests.Modem;

public sealed class FramingTests
{
    /// <summary>Builds a frame from docs/formats.md alone.</summary>
    [Fact]
    public void TheAirFormatIsAsDocumented()
    {
        const int Sequence = 3;
        static int[] Stream(ulong seed, int bits)
        {
            var words = new ulong[PackedBits.Words(bits)];
            new SplitMix64(seed).Fill(words);
            return Plain.Unpack(words, bits);
        }

        static int[] BitsOf(byte[] bytes) => [.. bytes.SelectMany(value => Plain.Unpack([value], 8))];
        static int[] Polar(int[] message, int length, double beta, ulong whiteningSeed)
        {
            double Weight(int position) =>
                Plain.Unpack([(ulong)position], 10).Select((bit, j) => bit * Math.Pow(beta, j)).Sum();
            var u = new int[length];
            foreach (
                (int position, int bit) in Enumerable
                    .Range(0, length)
                    .OrderByDescending(Weight)
                    .Take(message.Length)
                    .Order()
                    .Zip(message)
            )
            {
                u[position] = bit;
            }

            return [.. PlainPolar.Encode(u).Zip(Stream(whiteningSeed, length), (a, b) => a ^ b)];
        }

        byte[] header = BitConverter.GetBytes(Sequence | 1 << 28);
        byte[] payload = [.. Stream((ulong)Sequence << 32, 480).Chunk(8).Select(octet => (byte)Plain.Pack(octet)[0])];
        int[] expected =
        [
            .. Plain.Unpack([0x661D0D50A694FFE4], 64),
            .. Polar(
                BitsOf([.. header, .. BitConverter.GetBytes((ushort)Crc.Compute(CrcKind.Crc16, header))]),
                128,
                1.1892,
                2
            ),
            .. Polar(
                BitsOf([.. payload, .. Crc32.Hash([.. BitConverter.GetBytes((long)Sequence), .. payload])]),
                1024,
                1.1727,
                3
            ),
        ];
        var link = new Air();
        Assert.Equal(
            expected.SelectMany(bit => new float[] { 2 * bit - 1, 2 * bit - 1 }),
            link.Transmit(5)[link.Start(Sequence)..link.Start(Sequence + 1)]
        );
    }

    [Fact]
    public void FrameNumbersRunOnPastTheWrapOfTheSequence()
    {
        LinkParts parts = new Air("code.kind=none", "code.k=128", "frame.codewords=1").Parts;
        FrameFormat format = Version1Design.Of(parts).Body;
        var tally = new FrameTally(() => long.MaxValue / 2);
        var assembler = new FrameAssembler(format, new InlineDecoder(parts.Air, tally));
        var message = new FrameMessage(format);
        const long Wrap = 1 << 24;
        foreach (long number in new[] { Wrap - 2, Wrap - 1, Wrap + 3, Wrap + 4 })
        {
            var body = new ulong[2];
            TestPayload.Fill(number, message.Payload);
            message.Seal(number, PayloadKind.Test);
            message.Encode(body);
            format.Whitening.Apply(body);
            assembler.OnFrame(
                FrameHeader.For(number, false, false),
                [.. Plain.Unpack(body, 128).Select(bit => 1f - 2 * bit)]
            );
        }

        assembler.Finish(silentFrames: 0);
        Assert.Equal((4, 3, Wrap + 5, 0), (tally.Received, tally.Lost, tally.NumberReached, tally.TestBitErrors));
    }

    [Fact]
    public void TheCrcCoversTheSequenceNumberAndEveryPayloadBit()
    {
        var message = new FrameMessage(new FrameFormat(new Uncoded(131), 1, 1));
        TestPayload.Fill(7, message.Payload);
        message.Seal(7, PayloadKind.ShortData);
        Assert.Equal(PayloadKind.ShortData, message.Verify(7));
        Assert.Null(message.Verify(8));
        for (int bit = 0; bit < 96; bit++)
        {
            message.Bits[bit / 64] ^= 1UL << bit;
            Assert.Null(message.Verify(7));
            message.Bits[bit / 64] ^= 1UL << bit;
        }
    }
}
