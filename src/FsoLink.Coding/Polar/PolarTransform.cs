using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding.Polar;

/// <summary>x = u F^(kron n) with no bit reversal, in place on packed bits. It is its own inverse.</summary>
internal static unsafe class PolarTransform
{
    /// <summary>A length under 64 works too, provided that the rest of the word is zero.</summary>
    public static void Apply(Span<ulong> words)
    {
        Debug.Assert(BitOperations.IsPow2(words.Length), "The stages index without checks.");
        if (words.Length == 1)
        {
            words[0] = WithinWords(Vector128.CreateScalar(words[0])).ToScalar();
            return;
        }

        Span<Vector128<ulong>> pairs = MemoryMarshal.Cast<ulong, Vector128<ulong>>(words);
        foreach (ref Vector128<ulong> pair in pairs)
        {
            Vector128<ulong> bits = WithinWords(pair);
            pair = bits ^ Vector128.Shuffle(bits, Vector128.Create(1UL, 2));
        }

        ref Vector128<ulong> first = ref MemoryMarshal.GetReference(pairs);
        for (int stage = 0; stage < BitOperations.Log2((uint)pairs.Length); stage++)
        {
            // Counts through the indices that have this stage's bit clear.
            for (nint half = 1 << stage, i = 0; i < pairs.Length; i = (i + half + 1) & ~half)
            {
                Unsafe.Add(ref first, i) ^= Unsafe.Add(ref first, i + half);
            }
        }
    }

    /// <summary>
    /// The same with a string of bits in each lane, which has its bytes in four or more vectors in turn.
    /// </summary>
    public static void ApplyToBatch(Vector<ulong>* bytes, nint count)
    {
        Debug.Assert(count >= 4 && BitOperations.IsPow2(count));
        for (Vector<ulong>* four = bytes; four < bytes + count; four += 4)
        {
            Vector<ulong> last = WithinBytes(four[3]);
            Vector<ulong> third = WithinBytes(four[2]) ^ last;
            Vector<ulong> second = WithinBytes(four[1]);
            four[0] = WithinBytes(four[0]) ^ second ^ third;
            four[1] = second ^ last;
            four[2] = third;
            four[3] = last;
        }

        for (nint half = 4; half < count; half *= 2)
        {
            for (nint i = 0; i < count; i = (i + half + 4) & ~half)
            {
                Vector<ulong>* left = bytes + i;
                Vector<ulong>* right = left + half;
                left[0] ^= right[0];
                left[1] ^= right[1];
                left[2] ^= right[2];
                left[3] ^= right[3];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> WithinBytes(Vector<ulong> bits)
    {
        bits ^= bits >> 1 & new Vector<ulong>(0x5555555555555555);
        bits ^= bits >> 2 & new Vector<ulong>(0x3333333333333333);
        return bits ^ bits >> 4 & new Vector<ulong>(0x0F0F0F0F0F0F0F0F);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ulong> WithinWords(Vector128<ulong> bits)
    {
        bits ^= bits >> 1 & Vector128.Create(0x5555555555555555UL);
        bits ^= bits >> 2 & Vector128.Create(0x3333333333333333UL);
        bits ^= bits >> 4 & Vector128.Create(0x0F0F0F0F0F0F0F0FUL);
        bits ^= (bits.AsUInt16() >> 8).AsUInt64();
        bits ^= (bits.AsUInt32() >> 16).AsUInt64();
        return bits ^ bits >> 32;
    }
}
