using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Fuzz;

/// <summary>
/// Gives one end of a two-way link any bytes as frames whose checks have held, as anyone with a laser could. Each is 40
/// bytes of header, then 40 for the start of each segment.
/// </summary>
internal static class HostileFrames
{
    private const int PieceBytes = 40;
    private const int PeerSession = 1;

    /// <summary>
    /// A version 2 header from end a with one segment, which starts a file and sends three bytes of it.
    /// </summary>
    public static byte[] Seed { get; } =
    [
        0xF2,
        0x01,
        0,
        0,
        0,
        0,
        0,
        0x04,
        .. new byte[11],
        0x01,
        .. new byte[20],
        0x10,
        0x36,
        .. new byte[8],
        3,
        .. new byte[7],
        0x03,
        0x3E,
        1,
        2,
        3,
        .. new byte[17],
    ];

    /// <summary>Throws only if the link does. Returns how many of the user's bytes were delivered.</summary>
    public static long Play(ReadOnlySpan<byte> input)
    {
        using var file = new FileTraffic(
            new FileSender(new MemoryStream(new byte[20_000])),
            new FileReceiver(ReceivedFile.Nowhere())
        );
        var end = new LinkEnd(new EndSettings(LinkSide.B) { Combines = false }, file, new LinkClock());
        var segments = new byte[AdaptiveMode.Fastest.MostSegments * Segment.Bytes];
        var softValues = new float[FrameSummary.MostSoftValues];
        while (input.Length >= PieceBytes)
        {
            end.TryPlan(out AdaptiveHeader sent, segments);
            ulong[] message = [.. MemoryMarshal.Cast<byte, ulong>(input[..PieceBytes])];
            uint failedSegments = (uint)(message[^1] >> 32);
            input = input[PieceBytes..];
            AdaptiveHeaderCodec.Scramble(message);
            if (AdaptiveHeaderCodec.Unpack(message, out AdaptiveHeader header) != HeaderResult.Valid)
            {
                continue;
            }

            // A guess would never echo the session, so the input gives only its difference from the right one.
            header.Session ^= PeerSession;
            header.Control[0] ^= (uint)sent.Session;
            Array.Clear(segments);
            for (int index = 0; index < header.Segments.Count && input.Length >= PieceBytes; index++)
            {
                input[..PieceBytes].CopyTo(segments.AsSpan(index * Segment.Bytes));
                input = input[PieceBytes..];
            }

            new FrameSummary(header, new Vector3(0.9f)).WriteTo(softValues);
            var verdict = new FrameVerdict
            {
                FailedSegments = failedSegments & (uint)((1L << header.Segments.Count) - 1),
            };
            end.OnDecoded(default, verdict, softValues, segments);
        }

        return end.Received.Bytes;
    }
}
