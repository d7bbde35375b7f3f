using System.Runtime.InteropServices;
using FsoLink.Coding;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>A payload that follows from the sequence number, so any receiver can count bit errors.</summary>
internal static class TestPayload
{
    public static void Fill(long frameNumber, Span<byte> payload)
    {
        var random = new SplitMix64((ulong)(frameNumber & FrameHeader.SequenceMask) << 32);
        Span<ulong> words = MemoryMarshal.Cast<byte, ulong>(payload);
        random.Fill(words);
        ulong last = random.Next();
        foreach (ref byte value in payload[(words.Length * 8)..])
        {
            value = (byte)last;
            last >>= 8;
        }
    }
}
