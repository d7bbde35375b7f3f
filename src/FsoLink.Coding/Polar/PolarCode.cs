using System.Numerics;

namespace FsoLink.Coding.Polar;

/// <summary>How a polar code is decoded.</summary>
/// <param name="ListSize">1 is successive cancellation.</param>
/// <param name="Adaptive">Start with one path, and double the list only while the CRC fails.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct PolarDecoding(int ListSize, bool Adaptive)
{
    public const int MaxListSize = 32;

    public static PolarDecoding SuccessiveCancellation => new(1, false);
}

/// <summary>
/// A polar code. The message, then its CRC, fill the information positions in rising order; frozen bits are zero.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class PolarCode : IBlockCode
{
    public const int MinLength = 16;
    public const int MaxLength = 32768;

    private readonly ulong[] _informationMask;
    private readonly PolarDecoding _decoding;

    public PolarCode(
        int length,
        ReadOnlySpan<int> informationPositions,
        CrcKind crc,
        bool systematic,
        PolarDecoding decoding
    )
    {
        if (!BitOperations.IsPow2(length) || length is < MinLength or > MaxLength)
        {
            throw new ArgumentOutOfRangeException(nameof(length), length, "A power of two from 16 to 32768 is needed.");
        }

        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(informationPositions.Length, (int)crc);
        _informationMask = new ulong[PackedBits.Words(length)];
        foreach (int position in informationPositions)
        {
            PackedBits.Set(_informationMask, position);
        }

        CodeBits = length;
        MessageBits = informationPositions.Length - (int)crc;
        Check = crc;
        IsSystematic = systematic;
        _decoding = decoding;
        Tree = new PolarTree(_informationMask, length);
    }

    public int MessageBits { get; }

    public int CodeBits { get; }

    internal CrcKind Check { get; }

    internal bool IsSystematic { get; }

    public PolarTree Tree { get; }

    public ReadOnlySpan<ulong> InformationMask => _informationMask;

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        codeword = codeword[.._informationMask.Length];
        Span<ulong> information = stackalloc ulong[Check != CrcKind.None || IsSystematic ? codeword.Length : 0];
        if (Check != CrcKind.None)
        {
            PackedBits.Copy(message, 0, MessageBits, information, 0);
            Crc.Append(Check, information, MessageBits);
        }

        PackedBits.Deposit(Check == CrcKind.None ? message : information, _informationMask, codeword);
        if (IsSystematic)
        {
            codeword.CopyTo(information);
            EncodeSystematic(information, codeword);
        }
        else
        {
            PolarTransform.Apply(codeword);
        }
    }

    public IBlockDecoder CreateDecoder() => new PolarDecoder(this, _decoding);

    /// <summary>
    /// Reads the message out of a codeword, which it destroys. True if the CRC holds or there is none.
    /// </summary>
    public bool ExtractMessage(Span<ulong> codeword, Span<ulong> message)
    {
        if (!IsSystematic)
        {
            PolarTransform.Apply(codeword);
        }

        if (Check == CrcKind.None)
        {
            PackedBits.Extract(codeword, _informationMask, message);
            return true;
        }

        Span<ulong> information = stackalloc ulong[codeword.Length];
        PackedBits.Extract(codeword, _informationMask, information);
        bool holds = Crc.Strip(Check, information, MessageBits);
        information[..PackedBits.Words(MessageBits)].CopyTo(message);
        return holds;
    }

    /// <summary>The information positions, less those of the CRC.</summary>
    internal ulong[] MessageMask()
    {
        var isMessage = new ulong[_informationMask.Length];
        for (int bit = 0; bit < MessageBits; bit++)
        {
            PackedBits.Set(isMessage, bit);
        }

        var mask = new ulong[_informationMask.Length];
        PackedBits.Deposit(isMessage, _informationMask, mask);
        return mask;
    }

    // The generator restricted to the information set is unit triangular, so feeding the error back ends within
    // log2(N) + 1 rounds. Encoding twice, the usual short cut, is wrong for sets that break the partial order.
    private void EncodeSystematic(ReadOnlySpan<ulong> wanted, Span<ulong> codeword)
    {
        Span<ulong> error = stackalloc ulong[codeword.Length];
        codeword.Clear();
        while (true)
        {
            for (int i = 0; i < error.Length; i++)
            {
                error[i] = (codeword[i] ^ wanted[i]) & _informationMask[i];
            }

            if (!error.ContainsAnyExcept(0UL))
            {
                return;
            }

            PolarTransform.Apply(error);
            for (int i = 0; i < error.Length; i++)
            {
                codeword[i] ^= error[i];
            }
        }
    }
}
