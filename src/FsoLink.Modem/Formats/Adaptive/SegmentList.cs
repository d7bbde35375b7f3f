using System.Numerics;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Which segments a frame carries, by the low 16 bits of their numbers: those sent again, then new ones.
/// </summary>
/// <param name="FirstRetry">The number that the mask's lowest bit stands for.</param>
/// <param name="RetryMask">A bit for each segment that is sent again.</param>
/// <param name="FirstFresh">The first of the new segments, which are consecutive.</param>
/// <param name="FreshCount">How many of those.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct SegmentList(ushort FirstRetry, uint RetryMask, ushort FirstFresh, int FreshCount)
{
    public const int RetrySpan = 32;

    public int Retries => BitOperations.PopCount(RetryMask);

    public int Count => Retries + FreshCount;

    public ushort NumberAt(int index)
    {
        if (index >= Retries)
        {
            return (ushort)(FirstFresh + index - Retries);
        }

        uint mask = RetryMask;
        for (int skipped = 0; skipped < index; skipped++)
        {
            mask &= mask - 1;
        }

        return (ushort)(FirstRetry + BitOperations.TrailingZeroCount(mask));
    }
}
