using System.Runtime.CompilerServices;

namespace FsoLink.Coding;

/// <summary>
/// Steele, Lea and Flood's generator. The on-air format is defined with it, so its output must never change.
/// </summary>
[Experimental("FsoLinkInternal")]
public struct SplitMix64(ulong seed)
{
    private ulong _state = seed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        ulong value = _state += 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    public void Fill(Span<ulong> words)
    {
        foreach (ref ulong word in words)
        {
            word = Next();
        }
    }
}
