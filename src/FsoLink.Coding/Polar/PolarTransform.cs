namespace FsoLink.Coding.Polar;

/// <summary>x = u F^(kron n) with no bit reversal, in place on packed bits. It is its own inverse.</summary>
internal static class PolarTransform
{
    /// <summary>A length under 64 works too, provided that the rest of the word is zero.</summary>
    public static void Apply(Span<ulong> words)
    {
        foreach (ref ulong word in words)
        {
            ulong bits = word;
            bits ^= bits >> 1 & 0x5555555555555555;
            bits ^= bits >> 2 & 0x3333333333333333;
            bits ^= bits >> 4 & 0x0F0F0F0F0F0F0F0F;
            bits ^= bits >> 8 & 0x00FF00FF00FF00FF;
            bits ^= bits >> 16 & 0x0000FFFF0000FFFF;
            word = bits ^ bits >> 32;
        }

        for (int half = 1; half < words.Length; half *= 2)
        {
            for (int start = 0; start < words.Length; start += 2 * half)
            {
                for (int i = start; i < start + half; i++)
                {
                    words[i] ^= words[i + half];
                }
            }
        }
    }
}
