using System.Runtime.InteropServices;
using FsoLink.Coding;
using FsoLink.Runtime;

namespace FsoLink.Tests.Library;

public sealed class OwnSamplesTests
{
    [Theory]
    [InlineData("ook-polar", "frontEnd.frequency=0")]
    [InlineData("ofdm-clipped", "frontEnd.frequency=70MHz")]
    [InlineData("eglc", "frontEnd.frequency=0")]
    public void TheTransmitterGivesWhatGenerateWritesAndTheReceiverDecodesItInAnyPieces(string name, string setting)
    {
        using var scratch = new Scratch();
        LinkProfile profile = LinkProfile.Load(name).With(setting);
        using var transmitter = new LinkTransmitter(profile, frames: 12);
        float[] drive = transmitter.ReadToEnd();
        Tool.Run($"generate {name} --frames 12 --set {setting} --out", scratch["drive"]).Expect(0);

        var receiver = new LinkReceiver(profile);
        foreach (float[] piece in drive.Chunk(777 * receiver.Layout.Planes))
        {
            receiver.Push(piece);
        }

        Assert.Equal(File.ReadAllBytes(scratch["drive.sigmf-data"]), MemoryMarshal.AsBytes(drive.AsSpan()).ToArray());
        Assert.Equal(12, receiver.Finish().FramesReceived);
    }

    [Fact]
    public void BytesArriveVerifiedAndAHoleIsReported()
    {
        LinkProfile profile = LinkProfile.Load();
        byte[] data = [.. Enumerable.Range(0, 5000).Select(i => (byte)(i * i))];
        using var transmitter = new LinkTransmitter(profile, new MemoryStream(data));
        float[] drive = transmitter.ReadToEnd();
        (bool? Verified, byte[] Bytes) Receive()
        {
            using var output = new MemoryStream();
            var receiver = new LinkReceiver(profile, new ReceiverOptions { Output = output });
            receiver.Push(drive);
            return (receiver.Finish().DataVerified, output.ToArray());
        }

        Assert.True(Receive().Verified);
        Assert.Equal(data, Receive().Bytes);
        Array.Clear(drive, 60_000, 20_000);
        Assert.False(Receive().Verified);
    }

    [Theory]
    [InlineData("ook-polar")]
    [InlineData("ofdm-clipped")]
    public void TheTappedLlrsDecodeToThePayloadsWithTheProfilesOwnCode(string name)
    {
        LinkProfile profile = LinkProfile.Load(name).With("interleaver.span=2ms");
        BlockCode code = Link.CreateCode(profile);
        Dictionary<long, float[]> llrs = [];
        Dictionary<long, byte[]> payloads = [];
        var receiver = new LinkReceiver(
            profile,
            new ReceiverOptions
            {
                OnLlrs = (frame, values) => llrs[frame] = values.ToArray(),
                OnPayload = (frame, bytes) => payloads[frame] = bytes.ToArray(),
            }
        );
        using var transmitter = new LinkTransmitter(profile, frames: 5);
        receiver.Push(transmitter.ReadToEnd());
        receiver.Finish();

        Assert.Equal(5, payloads.Count);
        foreach ((long frame, byte[] payload) in payloads)
        {
            var bits = new byte[code.MessageBits];
            code.CreateDecoder().Decode(llrs[frame], bits);
            Assert.Equal(
                payload,
                bits.Chunk(8).Take(payload.Length).Select(group => (byte)group.Select((bit, i) => bit << i).Sum())
            );
        }
    }

    /// <summary>Whatever equalises them, the symbols must come out near the drive that was sent.</summary>
    [Theory]
    [InlineData("auto", 0)]
    [InlineData("linear", 0.5)]
    [InlineData("dfe", 0.5)]
    public void TheTappedSymbolsAreThoseThatWereSent(string equalizer, float echo)
    {
        const int FrameSymbols = 1216;
        const int BodyStart = 192;
        const int LeadInFrames = 8;
        LinkProfile profile = LinkProfile.Load().With($"receiver.equalizer={equalizer}", "frontEnd.driveLevel=1");
        using var transmitter = new LinkTransmitter(profile, frames: 10);
        float[] drive = transmitter.ReadToEnd();
        float[] noise = Plain.Gaussians(new Random(1), drive.Length);
        float[] symbols = [];
        var receiver = new LinkReceiver(
            profile,
            new ReceiverOptions { OnSymbols = (_, values) => symbols = values.ToArray() }
        );
        receiver.Push([
            .. drive.Select(
                (sample, i) => 0.3f - 0.1f * (sample + echo * drive[Math.Max(0, i - 2)] + 0.05f * noise[i])
            ),
        ]);
        receiver.Finish();

        int lastBody = (LeadInFrames + 9) * FrameSymbols + BodyStart;
        Assert.Equal(1024, symbols.Length);
        Assert.InRange(symbols.Select((symbol, i) => Math.Abs(symbol - drive[2 * (lastBody + i)])).Average(), 0, 0.15);
    }

    [Fact]
    public void WhatCannotWorkIsRefusedWithItsCause()
    {
        var receiver = new LinkReceiver(LinkProfile.Load("eglc"));

        Assert.Throws<ArgumentException>(() => receiver.Push(new float[3]));
        Assert.Equal("no signal", receiver.Finish().FailingStage);
        Assert.Throws<InvalidOperationException>(() => receiver.Push(new float[2]));
        Assert.Throws<SettingsException>(() =>
            new LinkReceiver(LinkProfile.Load("eglc"), new ReceiverOptions { Layout = new(1, false) })
        );
        Assert.Throws<SettingsException>(() => Link.CreateCode(LinkProfile.Load("ppm-polar-mimo")));
    }
}
