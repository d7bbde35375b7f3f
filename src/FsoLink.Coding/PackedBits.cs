using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding;

/// <summary>
/// Bit strings in 64-bit words. Bit i is bit i % 64 of word i / 64, so bytes go out least significant bit first.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class PackedBits
{
    public static int Words(int bits) => (bits + 63) >> 6;

    public static bool Get(ReadOnlySpan<ulong> words, int index) => (words[index >> 6] >> index & 1) != 0;

    public static void Set(Span<ulong> words, int index) => words[index >> 6] |= 1UL << index;

    /// <summary>Reads 1 to 64 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Read(ReadOnlySpan<ulong> words, int offset, int count)
    {
        int shift = offset & 63;
        ulong value = words[offset >> 6] >> shift;
        if (shift + count > 64)
        {
            value |= words[(offset >> 6) + 1] << (64 - shift);
        }

        return value & LowMask(count);
    }

    /// <summary>Writes 1 to 64 bits and leaves their neighbours as they were.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void Write(Span<ulong> words, int offset, int count, ulong value)
    {
        int shift = offset & 63;
        ulong mask = LowMask(count);
        value &= mask;
        ref ulong first = ref words[offset >> 6];
        first = first & ~(mask << shift) | value << shift;
        if (shift + count > 64)
        {
            ref ulong second = ref words[(offset >> 6) + 1];
            second = second & ~(mask >> (64 - shift)) | value >> (64 - shift);
        }
    }

    public static void Copy(
        ReadOnlySpan<ulong> source,
        int sourceOffset,
        int count,
        Span<ulong> destination,
        int destinationOffset
    )
    {
        int whole = ((sourceOffset | destinationOffset) & 63) == 0 ? count >> 6 : 0;
        source.Slice(sourceOffset >> 6, whole).CopyTo(destination[(destinationOffset >> 6)..]);
        for (int done = whole << 6; done < count; done += 64)
        {
            int step = Math.Min(64, count - done);
            Write(destination, destinationOffset + done, step, Read(source, sourceOffset + done, step));
        }
    }

    /// <summary>
    /// Bit i of the destination becomes bit order[i] of the source. The rest of the last word is cleared.
    /// </summary>
    public static void Gather(ReadOnlySpan<ulong> source, ReadOnlySpan<int> order, Span<ulong> destination)
    {
        for (int word = 0; word < Words(order.Length); word++)
        {
            ulong bits = 0;
            int place = 0;
            foreach (int from in order.Slice(word * 64, Math.Min(64, order.Length - word * 64)))
            {
                bits |= (source[from >> 6] >> from & 1) << place++;
            }

            destination[word] = bits;
        }
    }

    public static int CountDifferences(ReadOnlySpan<ulong> left, ReadOnlySpan<ulong> right, int bits)
    {
        int differences = 0;
        for (int done = 0; done < bits; done += 64)
        {
            differences += BitOperations.PopCount(
                (left[done >> 6] ^ right[done >> 6]) & LowMask(Math.Min(64, bits - done))
            );
        }

        return differences;
    }

    /// <summary>A bit is 1 where the value's sign bit is set. The rest of the last word is cleared.</summary>
    public static void FromSigns(ReadOnlySpan<float> values, Span<ulong> destination)
    {
        int word = 0;
        for (; values.Length >= 64; values = values[64..])
        {
            ref float first = ref MemoryMarshal.GetReference(values);
            destination[word++] =
                SignsOf16(ref first, 0)
                | SignsOf16(ref first, 16) << 16
                | SignsOf16(ref first, 32) << 32
                | SignsOf16(ref first, 48) << 48;
        }

        if (!values.IsEmpty)
        {
            ulong bits = 0;
            for (int i = 0; i < values.Length; i++)
            {
                bits |= (ulong)(BitConverter.SingleToUInt32Bits(values[i]) >> 31) << i;
            }

            destination[word] = bits;
        }
    }

    /// <summary>Spreads consecutive bits over the positions that are set in <paramref name="mask"/>.</summary>
    internal static void Deposit(ReadOnlySpan<ulong> source, ReadOnlySpan<ulong> mask, Span<ulong> destination)
    {
        for (int word = 0, offset = 0; word < mask.Length; word++)
        {
            int count = BitOperations.PopCount(mask[word]);
            destination[word] = count == 0 ? 0 : DepositWord(Read(source, offset, count), mask[word]);
            offset += count;
        }
    }

    /// <summary>
    /// Gathers the bits at the positions that are set in <paramref name="mask"/>. The rest of the last word is cleared.
    /// </summary>
    internal static void Extract(ReadOnlySpan<ulong> source, ReadOnlySpan<ulong> mask, Span<ulong> destination)
    {
        ulong pending = 0;
        int filled = 0;
        int written = 0;
        for (int word = 0; word < mask.Length; word++)
        {
            ulong bits = ExtractWord(source[word], mask[word]);
            int count = BitOperations.PopCount(mask[word]);
            pending |= bits << filled;
            if (filled + count >= 64)
            {
                destination[written++] = pending;
                pending = bits >> 1 >> (63 - filled);
            }

            filled = (filled + count) & 63;
        }

        if (filled > 0)
        {
            destination[written] = pending;
        }
    }

    private static ulong LowMask(int count) => ulong.MaxValue >> (64 - count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SignsOf16(ref float first, nuint offset) =>
        Vector512.LoadUnsafe(ref first, offset).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong DepositWord(ulong bits, ulong mask)
    {
        if (Bmi2.X64.IsSupported)
        {
            return Bmi2.X64.ParallelBitDeposit(bits, mask);
        }

        ulong result = 0;
        for (; mask != 0; mask &= mask - 1, bits >>= 1)
        {
            result |= (bits & 1) << BitOperations.TrailingZeroCount(mask);
        }

        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static ulong ExtractWord(ulong bits, ulong mask)
    {
        if (Bmi2.X64.IsSupported)
        {
            return Bmi2.X64.ParallelBitExtract(bits, mask);
        }

        ulong result = 0;
        for (int position = 0; mask != 0; mask &= mask - 1, position++)
        {
            result |= (bits >> BitOperations.TrailingZeroCount(mask) & 1) << position;
        }

        return result;
    }
}
