using FsoLink.Coding;

namespace Plugin;

/// <summary>Sends a message of 128 bits several times over.</summary>
public sealed class RepetitionCode(int repeats) : BlockCode(messageBits: 128, codeBits: 128 * repeats)
{
    public override BlockDecoder CreateDecoder() => new Decoder(this);

    protected override void EncodeWord(ReadOnlySpan<byte> message, Span<byte> codeword)
    {
        for (int start = 0; start < codeword.Length; start += message.Length)
        {
            message.CopyTo(codeword[start..]);
        }
    }

    private sealed class Decoder(BlockCode code) : BlockDecoder(code)
    {
        protected override void DecodeWord(ReadOnlySpan<float> llrs, Span<byte> message)
        {
            for (int bit = 0; bit < message.Length; bit++)
            {
                // The LLRs of independent copies add up.
                float sum = 0;
                for (int copy = bit; copy < llrs.Length; copy += message.Length)
                {
                    sum += llrs[copy];
                }

                message[bit] = sum < 0 ? (byte)1 : (byte)0;
            }
        }
    }
}
