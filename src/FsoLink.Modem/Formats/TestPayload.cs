using System.Runtime.InteropServices;
using FsoLink.Coding;

namespace FsoLink.Modem.Formats;

/// <summary>A payload that follows from the frame's number, so any receiver can count bit errors.</summary>
[Experimental("FsoLinkInternal")]
public static class TestPayload
{
    // The pattern repeats, so that a receiver that joins late needs only the number's low bits.
    private const long PeriodFrames = 1 << 24;

    public static void Fill(long frameNumber, Span<byte> payload)
    {
        var random = new SplitMix64((ulong)(frameNumber & (PeriodFrames - 1)) << 32);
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
