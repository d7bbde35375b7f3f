using CsCheck;
using FsoLink.Fuzz;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Tests.TwoWay;

/// <summary>Two ends of the link layer, with frames that are lost, damaged, repeated and late.</summary>
public sealed class RetransmissionTests
{
    private static readonly Gen<Mishaps> AnyMishaps = Gen.Select(
        Gen.Int[0, 5],
        Gen.Int[0, 5],
        Gen.Int[0, 2],
        Gen.Int[0, 30],
        Gen.Int[0, 4],
        (loss, damage, repeat, delay, jitter) => new Mishaps(loss / 10.0, damage / 10.0, repeat / 10.0, delay, jitter)
    );

    // Each is the step at which an end starts again, and whether that is the receiver.
    private static readonly Gen<(int Step, bool IsReceiver)[]> AnyRestarts = Gen.Select(
        Gen.Int[0, 300],
        Gen.Bool
    ).Array[0, 3];

    [Fact]
    [Trait("Category", "Slow")]
    public void AFileArrivesWholeThroughAnyMishapsAndRestarts() =>
        Property.Holds(Gen.Select(AnyMishaps, AnyMishaps, AnyRestarts, Gen.Int[0, 400_000]), 60, test =>
        {
            (Mishaps there, Mishaps back, (int Step, bool IsReceiver)[] restarts, int length) = test;
            var sent = new byte[length];
            new Random(length).NextBytes(sent);
            using var scratch = new Scratch();
            ReceivedFile file = null!;
            LinkEnd StartSender(int step) =>
                FrameChannel.End(
                    LinkSide.A,
                    new FileTraffic(new FileSender(new MemoryStream(sent)), null),
                    (ulong)step
                );
            LinkEnd StartReceiver(int step)
            {
                file?.Dispose();
                file = ReceivedFile.ToPath(scratch["got"], overwrite: false, resumes: true);
                return FrameChannel.End(LinkSide.B, new FileTraffic(null, new FileReceiver(file)), (ulong)step);
            }

            (LinkEnd a, LinkEnd b) = (StartSender(-1), StartReceiver(-1));
            (FrameChannel forward, FrameChannel backward) = (new(there, length), new(back, length + 1));
            for (int step = 0; step < 20_000 && !b.Traffic.IsDone; step++)
            {
                a = restarts.Contains((step, false)) ? StartSender(step) : a;
                b = restarts.Contains((step, true)) && !File.Exists(scratch["got"]) ? StartReceiver(step) : b;
                forward.Step(a, b);
                backward.Step(b, a);
            }

            file.Dispose();
            Assert.Equal(["got"], scratch.Names);
            Assert.Equal(sent, File.ReadAllBytes(scratch["got"]));
        });

    [Fact]
    [Trait("Category", "Slow")]
    public void MessagesAreNeverWrongDoubledOrOutOfOrderAndOnlyARestartLosesAny() =>
        Property.Holds(Gen.Select(AnyMishaps, AnyMishaps, AnyRestarts), 60, test =>
        {
            (Mishaps there, Mishaps back, (int Step, bool IsReceiver)[] restarts) = test;
            (Numbered atA, Numbered atB) = (new(), new());
            (LinkEnd a, LinkEnd b) = (FrameChannel.End(LinkSide.A, atA), FrameChannel.End(LinkSide.B, atB));
            (FrameChannel forward, FrameChannel backward) = (new(there, 1), new(back, 2));
            long beforeTheLastStretch = 0;
            for (int step = 1; step < 2000; step++)
            {
                a = restarts.Contains((step, false)) ? FrameChannel.End(LinkSide.A, atA, (ulong)step) : a;
                b = restarts.Contains((step, true)) ? FrameChannel.End(LinkSide.B, atB, (ulong)step) : b;
                beforeTheLastStretch = step == 1000 ? atB.Delivered : beforeTheLastStretch;
                forward.Step(a, b);
                backward.Step(b, a);
            }

            Assert.True(atB.Delivered > beforeTheLastStretch);
            Assert.True(restarts.Length > 0 || atA.Skipped + atB.Skipped == 0);
        });

    [Fact]
    [Trait("Category", "Slow")]
    public void TheNumbersWrapAndALongBlockageOfOneDirectionLosesNothing()
    {
        (Numbered atA, Numbered atB) = (new(), new());
        (LinkEnd a, LinkEnd b) = (FrameChannel.End(LinkSide.A, atA), FrameChannel.End(LinkSide.B, atB));
        var mishaps = new Mishaps(Loss: 0.05, Damage: 0.1, DelayFrames: 20);
        (FrameChannel forward, FrameChannel backward) = (new(mishaps, 1), new(mishaps, 2));
        long deliveredWhenClear = 0;
        for (int step = 0; step < 82_000; step++)
        {
            // Longer than a 16-bit frame number can count.
            backward.IsBlocked = step is > 3000 and < 75_000;
            deliveredWhenClear = backward.IsBlocked ? atB.Delivered : deliveredWhenClear;
            forward.Step(a, b);
            backward.Step(b, a);
        }

        Assert.True(a.Sent.Segments - a.Sent.Retransmissions > 2 * 65_536, $"{a.Sent.Segments} were sent.");
        Assert.True(atB.Delivered > 2 * deliveredWhenClear);
        Assert.Equal((0, 0, 1), (atA.Skipped, atB.Skipped, a.Connections));
    }

    [Fact]
    public void OnlyWhatWasLostIsSentAgain()
    {
        (LinkEnd a, LinkEnd b) = (
            FrameChannel.End(LinkSide.A, new Numbered()),
            FrameChannel.End(LinkSide.B, new Numbered())
        );
        (FrameChannel forward, FrameChannel backward) = (
            new(new(Damage: 0.1, DelayFrames: 5), 1),
            new(new(Loss: 0.3), 2)
        );
        for (int step = 0; step < 400; step++)
        {
            forward.Step(a, b);
            backward.Step(b, a);
        }

        Assert.InRange((double)a.Sent.Retransmissions / a.Sent.Segments, 0.085, 0.115);
    }

    [Fact]
    public void PacketsThatOutliveTheirDeadlineAreGivenUp()
    {
        var atA = new Numbered { DeadlineSamples = 10L * AdaptiveFormat.LongestFrameSamples };
        var atB = new Numbered();
        (LinkEnd a, LinkEnd b) = (FrameChannel.End(LinkSide.A, atA), FrameChannel.End(LinkSide.B, atB));
        (FrameChannel forward, FrameChannel backward) = (new(new(), 1), new(new(), 2));
        for (int step = 0; step < 400; step++)
        {
            forward.IsBlocked = step is > 20 and < 380;
            forward.Step(a, b);
            backward.Step(b, a);
        }

        Assert.True(atB.Skipped > 100);
        Assert.Equal(atB.Skipped, a.Sent.PacketsDropped, tolerance: 1.0);
        Assert.Equal(0, a.Sent.Retransmissions);
    }

    [Fact]
    public void AnEndNeverConnectsToItself()
    {
        LinkEnd end = FrameChannel.End(LinkSide.A, new TestTraffic());
        var mirror = new FrameChannel(new Mishaps(DelayFrames: 1), 1);
        for (int step = 0; step < 20; step++)
        {
            mirror.Step(end, end);
        }

        Assert.Equal((0, false), (end.Connections, end.HasHeardPeer));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void HostileFramesDoNoHarm()
    {
        Assert.Equal(3, HostileFrames.Play(HostileFrames.Seed));
        byte[] frames = [.. Enumerable.Repeat(HostileFrames.Seed, 12).SelectMany(frame => frame)];
        Property.Holds(Gen.Select(Gen.Int[0, frames.Length - 1], Gen.Byte).Array[1, 120], 300, changes =>
        {
            byte[] changed = [.. frames];
            Array.ForEach(changes, change => changed[change.Item1] = change.Item2);
            Assert.InRange(HostileFrames.Play(changed), 0, 508 * frames.Length / 40);
        });
    }

    /// <summary>
    /// Endless messages of many lengths that say their own number. It outlives the ends that carry it.
    /// </summary>
    private sealed class Numbered : ITraffic
    {
        private long _sent;
        private long _expected;

        public TrafficEnding Ending => TrafficEnding.Never;

        public long DeadlineSamples { get; init; } = long.MaxValue;

        public long Delivered { get; private set; }

        public long Skipped { get; private set; }

        public void Restart() { }

        public Message? Take(Span<byte> bytes, long nowSample) =>
            new Message(MessageKind.Datagram, Write(_sent++, bytes), nowSample);

        public bool TryDeliver(MessageKind kind, ReadOnlySpan<byte> bytes)
        {
            long number = BitConverter.ToInt64(bytes);
            Span<byte> expected = stackalloc byte[2000];
            Assert.True(number >= _expected && bytes.SequenceEqual(expected[..Write(number, expected)]));
            Skipped += number - _expected;
            _expected = number + 1;
            Delivered++;
            return true;
        }

        private static int Write(long number, Span<byte> bytes)
        {
            int length = 8 + (int)(number * 7919 % 1900);
            TestPayload.Fill(number, bytes[..length]);
            BitConverter.TryWriteBytes(bytes, number);
            return length;
        }
    }
}
