using System.Buffers.Binary;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.LinkLayer.Transfer;

namespace FsoLink.Tests.Cli;

/// <summary>Captures that hold more than one transmission, or only the end of one.</summary>
public sealed class SeveralFilesTests : IDisposable
{
    private const int FrameBytes = sizeof(float) * 2432;
    private const int LeadInFrames = 8;
    private const int DataBytesPerFrame = 56;

    private static readonly byte[] First = Plain.Bytes(3000);

    // It starts as the first does, so only its later bytes or its hash tell them apart.
    private static readonly byte[] Second = [.. First[..1000], .. First.Reverse()];

    private readonly Scratch _scratch = new();

    [Fact]
    public void FilesSentBackToBackAreAllKept()
    {
        byte[] shorter = First[..10];
        _scratch.Write("out.3", "precious");
        Outcome replay = Replay([.. Waveform(First), .. Waveform(Second), .. Waveform(shorter)]).Expect(0);
        Assert.Equal(["out", "out.2", "out.3", "out.4"], Outputs());
        Assert.Equal([First, Second, shorter], [Read("out"), Read("out.2"), Read("out.4")]);
        Assert.Equal("precious", File.ReadAllText(_scratch["out.3"]));
        Assert.Equal([3000, 4000, 10], replay.Json["files"]!.AsArray().Select(file => (int)file!["bytes"]!));
    }

    [Fact]
    public void AnotherFileDoesNotFillTheHolesOfTheFirst()
    {
        Replay([.. Blanked(Waveform(First), 30, 35), .. Waveform(Second)]).Expect(1);
        Assert.Equal(["out.2", "out.partial"], Outputs());
        byte[] holed = [.. First];
        holed.AsSpan(30 * DataBytesPerFrame, 5 * DataBytesPerFrame).Clear();
        Assert.Equal([holed, Second], [Read("out.partial"), Read("out.2")]);
    }

    [Fact]
    public void ASecondFileThatIsCutShortIsKeptBesideTheWholeFirst()
    {
        Replay([.. Waveform(First), .. Waveform(Second)[..((LeadInFrames + 40) * FrameBytes)]]).Expect(1);
        Assert.Equal(["out", "out.2.partial"], Outputs());
        Assert.Equal([First, Second[..(40 * DataBytesPerFrame)]], [Read("out"), Read("out.2.partial")]);
    }

    [Fact]
    public void TheTurnsOfALoopMendEachOtherAndLeaveOneFile()
    {
        byte[] turn = Waveform(First);
        byte[] joinedLate = Blanked(turn, 40, 45)[((LeadInFrames + 20) * FrameBytes)..];
        Replay([.. joinedLate, .. Blanked(turn, 5, 42), .. turn[..((LeadInFrames + 43) * FrameBytes)]]).Expect(0);
        Assert.Equal(["out"], Outputs());
        Assert.Equal(First, Read("out"));
    }

    [Fact]
    public void APipeGetsEachFileOnce()
    {
        using var pipe = new MemoryStream();
        string capture = _scratch.Write("c.f32", [.. Waveform(First), .. Waveform(First), .. Waveform(Second)]);
        Tool.Run(host => host with { OpenOutput = () => pipe }, "replay --receive -", capture).Expect(0);
        Assert.Equal([.. First, .. Second], pipe.ToArray());
    }

    [Theory]
    [InlineData(1000u)]
    [InlineData(3u << 30)]
    [InlineData(uint.MaxValue - 20)]
    public void AReceiverThatJoinsFarIntoAStreamKeepsWhatFollows(uint start)
    {
        var reassembler = new StreamReassembler(destination: null, error => Assert.Fail(error.Message));
        var payload = new byte[4 + DataBytesPerFrame];
        for (uint frame = 0; frame < 10; frame++)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(payload, start + frame * DataBytesPerFrame);
            reassembler.OnPayload(
                new FrameSlot { Number = frame, PayloadBytes = payload.Length },
                PayloadKind.Data,
                payload
            );
        }

        TransferResult result = Assert.Single(reassembler.Finish(expectsFile: false));
        Assert.Equal((560, start + 560L), (result.BytesReceived, result.Reached));
        Assert.Equal([new ByteRange(0, start)], result.Missing);
    }

    public void Dispose() => _scratch.Dispose();

    private static byte[] Blanked(byte[] waveform, int fromFrame, int untilFrame)
    {
        byte[] copy = [.. waveform];
        copy.AsSpan((LeadInFrames + fromFrame) * FrameBytes, (untilFrame - fromFrame) * FrameBytes).Clear();
        return copy;
    }

    private byte[] Waveform(byte[] file)
    {
        Tool.Run("generate --force --send", _scratch.Write("in", file), "--out", _scratch["g.f32"]).Expect(0);
        return Read("g.f32");
    }

    private Outcome Replay(byte[] capture) =>
        Tool.Run("replay --json", _scratch.Write("c.f32", capture), "--receive", _scratch["out"]);

    private byte[] Read(string name) => File.ReadAllBytes(_scratch[name]);

    private string[] Outputs() => [.. _scratch.Names.Where(name => name.StartsWith("out", StringComparison.Ordinal))];
}
