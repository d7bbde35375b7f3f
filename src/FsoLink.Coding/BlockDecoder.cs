using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Coding;

/// <summary>A decoder of one <see cref="BlockCode"/>, for one thread at a time.</summary>
public abstract class BlockDecoder
{
    // Sums of a whole codeword of these stay finite.
    private const float LargestLlr = 1e30f;

    private readonly BlockCode _code;

    /// <summary>Takes the code's size.</summary>
    protected BlockDecoder(BlockCode code)
    {
        ArgumentNullException.ThrowIfNull(code);
        _code = code;
    }

    /// <summary>How many words are decoded for the price of one.</summary>
    private protected virtual int BatchSize => 1;

    /// <summary>
    /// Decodes any number of codewords that lie one after another. No word's outcome depends on the others.
    /// </summary>
    /// <param name="llrs">
    /// ln P(0)/P(1) of each coded bit, and zero for an erasure. The scale matters, since the fast decoders round to
    /// bytes.
    /// </param>
    /// <param name="messages">Takes the best guess at each message, a byte for each bit.</param>
    /// <exception cref="ArgumentException">A length does not fit, or an LLR is not finite.</exception>
    public void Decode(ReadOnlySpan<float> llrs, Span<byte> messages)
    {
        int words = _code.CountWords(messages.Length, llrs.Length);
        for (int first = 0; first < words; first += BatchSize)
        {
            int count = Math.Min(BatchSize, words - first);
            ReadOnlySpan<float> batch = llrs.Slice(first * _code.CodeBits, count * _code.CodeBits);
            if (!AreInRange(batch))
            {
                throw new ArgumentException("Each LLR must be a number from -1e30 to 1e30.", nameof(llrs));
            }

            DecodeBatch(batch, messages.Slice(first * _code.MessageBits, count * _code.MessageBits));
        }
    }

    /// <summary>Writes the best guess at one codeword's k message bits, from its n LLRs.</summary>
    protected abstract void DecodeWord(ReadOnlySpan<float> llrs, Span<byte> message);

    private protected virtual void DecodeBatch(ReadOnlySpan<float> llrs, Span<byte> messages) =>
        DecodeWord(llrs, messages);

    // As integers, the magnitudes of floats keep their order, and NaN is above them all.
    private static bool AreInRange(ReadOnlySpan<float> llrs)
    {
        ReadOnlySpan<int> bits = MemoryMarshal.Cast<float, int>(llrs);
        ReadOnlySpan<Vector<int>> vectors = MemoryMarshal.Cast<int, Vector<int>>(bits);
        Vector<int> largest = default;
        foreach (Vector<int> vector in vectors)
        {
            largest = Vector.Max(largest, vector & new Vector<int>(int.MaxValue));
        }

        foreach (int value in bits[(vectors.Length * Vector<int>.Count)..])
        {
            largest = Vector.Max(largest, new Vector<int>(value & int.MaxValue));
        }

        return Vector.LessThanOrEqualAll(largest, new Vector<int>(BitConverter.SingleToInt32Bits(LargestLlr)));
    }
}
