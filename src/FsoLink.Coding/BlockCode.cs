namespace FsoLink.Coding;

/// <summary>
/// An error-correcting code. Each bit is a byte, 0 or 1. <see cref="BlockCodes"/> makes the built-in ones; derive from
/// this for your own. It must not change once made, since threads share it.
/// </summary>
public abstract class BlockCode
{
    /// <summary>Fixes the code's size.</summary>
    /// <param name="messageBits">k, from 1 to n.</param>
    /// <param name="codeBits">n, up to 65536.</param>
    protected BlockCode(int messageBits, int codeBits)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(messageBits, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(codeBits, messageBits);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(codeBits, MostCodeBits);
        MessageBits = messageBits;
        CodeBits = codeBits;
    }

    /// <summary>k: the bits that a codeword carries, not counting a CRC that the code adds.</summary>
    public int MessageBits { get; }

    /// <summary>n: the bits in a codeword.</summary>
    public int CodeBits { get; }

    internal static int MostCodeBits => 65536;

    /// <summary>Encodes any number of messages that lie one after another.</summary>
    /// <exception cref="ArgumentException">A length does not fit, or a bit is neither 0 nor 1.</exception>
    public void Encode(ReadOnlySpan<byte> messages, Span<byte> codewords)
    {
        int words = CountWords(messages.Length, codewords.Length);
        if (messages.ContainsAnyExceptInRange<byte>(0, 1))
        {
            throw new ArgumentException("Each bit is a byte, and must be 0 or 1.", nameof(messages));
        }

        for (int word = 0; word < words; word++)
        {
            EncodeWord(messages.Slice(word * MessageBits, MessageBits), codewords.Slice(word * CodeBits, CodeBits));
        }
    }

    /// <summary>Makes a decoder. Each has buffers of its own, so each thread needs one.</summary>
    public abstract BlockDecoder CreateDecoder();

    internal int CountWords(int messageLength, int codeLength)
    {
        int words = codeLength / CodeBits;
        return codeLength == words * CodeBits && messageLength == words * MessageBits
            ? words
            : throw new ArgumentException(
                $"{codeLength} coded values and {messageLength} message bits "
                    + $"are not the same whole number of ({CodeBits},{MessageBits}) words."
            );
    }

    /// <summary>Writes all n bits of one message's codeword.</summary>
    protected abstract void EncodeWord(ReadOnlySpan<byte> message, Span<byte> codeword);
}
