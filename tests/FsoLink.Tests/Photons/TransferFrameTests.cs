using CsCheck;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.LinkLayer.TransferFrames;

namespace FsoLink.Tests.Photons;

public sealed class TransferFrameTests
{
    [Fact]
    public void EveryFrameWhoseBlocksArriveIsWrittenInItsPlaceAndTheRestAreNamed() =>
        Property.Holds(
            Gen.Select(
                Gen.OneOfConst(1, 9, 446, 1115, 2499, 4000),
                Gen.OneOfConst(5006, 7526, 10046),
                Gen.Int[0, 1000]
            ),
            count: 60,
            each => CheckLosses(each.Item1, each.Item2, each.Item3)
        );

    [Fact]
    public void AMarkerInTheDataIsNotAFrame()
    {
        byte[] file = [.. Enumerable.Repeat<byte[]>([0x1A, 0xCF, 0xFC, 0x1D, 7], 2000).SelectMany(bytes => bytes)];
        byte[][] blocks = Slice(file, frameBytes: 1000, blockBits: 7526);
        (TransferResult result, byte[] written) = Receive(1000, 7526, blocks, arrives: block => block != 2);
        Assert.Equal([new ByteRange(1000, 3000)], result.Missing);
        Assert.Equal(file[3000..], written[3000..]);
    }

    [Fact]
    public void BlocksThatWentByUnseenAreInferredFromTheMarkers()
    {
        byte[] file = Plain.Bytes(20 * 446);
        (TransferResult result, byte[] written) = Receive(446, 7526, Slice(file, 446, 7526)[3..], arrives: _ => true);
        Assert.Equal([new ByteRange(0, 7 * 446)], result.Missing);
        Assert.Equal(file[(7 * 446)..], written[(7 * 446)..]);
    }

    [Theory]
    [InlineData(400)]
    [InlineData(1115)]
    public void AWrongFrameLengthNeverPassesAndIsNamed(int frameBytes)
    {
        (TransferResult result, _) = Receive(frameBytes, 7526, Slice(Plain.Bytes(5 * 446), 446, 7526), _ => true);
        Assert.Equal((false, 446), (result.Verified, result.Frames!.MarkedBytes));
    }

    private static void CheckLosses(int frameBytes, int blockBits, int seed)
    {
        var random = new Random(seed);
        int frames = random.Next(1, 4 + 8000 / (frameBytes + 4));
        byte[] file = Plain.Bytes(frames * frameBytes, seed);
        byte[][] blocks = Slice(file, frameBytes, blockBits);
        bool[] arrives = [.. blocks.Select(_ => seed % 3 == 0 || random.Next(4) > 0)];
        (TransferResult result, byte[] written) = Receive(frameBytes, blockBits, blocks, block => arrives[block]);

        Assert.Equal(arrives.All(each => each), result.Verified);
        int stride = 32 + 8 * frameBytes;
        for (int frame = 0; frame < frames; frame++)
        {
            bool isWhole = arrives[(frame * stride / blockBits)..(((frame + 1) * stride - 1) / blockBits + 1)]
                .All(each => each);
            int start = frame * frameBytes;
            bool isNamed =
                start >= result.Reached || result.Missing.Any(hole => hole.Start <= start && start < hole.End);
            Assert.Equal(isWhole, !isNamed);
            Assert.True(isNamed || file.AsSpan(start, frameBytes).SequenceEqual(written.AsSpan(start, frameBytes)));
        }
    }

    private static byte[][] Slice(byte[] file, int frameBytes, int blockBits)
    {
        var sender = new TransferFrameSender(new MemoryStream(file), frameBytes, blockBits);
        var blocks = new List<byte[]>();
        for (var room = new byte[(blockBits + 7) / 8]; sender.Next(blocks.Count, room) is not null; Array.Clear(room))
        {
            blocks.Add([.. room]);
        }

        return [.. blocks];
    }

    private static (TransferResult, byte[]) Receive(
        int frameBytes,
        int blockBits,
        byte[][] blocks,
        Func<int, bool> arrives
    )
    {
        using var written = new MemoryStream();
        var receiver = new TransferFrameReceiver(
            frameBytes,
            blockBits,
            ReceivedFile.ToStream(written, "memory"),
            error => throw error
        );
        int[] arrived = [.. Enumerable.Range(0, blocks.Length).Where(arrives)];
        Array.ForEach(arrived, block =>
            receiver.OnPayload(new FrameSlot { Number = block }, PayloadKind.Data, blocks[block])
        );
        return (receiver.Finish(expectsFile: true, blocks.Length - arrived.Length)!, written.ToArray());
    }
}
