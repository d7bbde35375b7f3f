using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Coding.Polar;

namespace FsoLink.Modem.Schemes.Ppm;

/// <summary>
/// The space-time polar code of Wen et al.: one polar code, shuffled, on each of the bits of a PPM word, decoded in
/// turn. The message, then one CRC of all of it, fill the stages in order.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class MultistagePolarCode : IBlockCode
{
    private readonly PolarDecoding _decoding;

    /// <summary>An information position is stage x length + the position within that stage.</summary>
    public MultistagePolarCode(
        PpmCode words,
        int length,
        int[] informationPositions,
        CrcKind crc,
        bool systematic,
        PolarDecoding decoding
    )
    {
        Words = words;
        Length = length;
        InformationPositions = informationPositions;
        Check = crc;
        _decoding = decoding;
        Stages = new PolarStage[words.Bits];
        for (int stage = 0, firstBit = 0; stage < Stages.Length; stage++)
        {
            int[] own = [.. informationPositions.Where(each => each / length == stage).Select(each => each % length)];
            Stages[stage] = new PolarStage(
                own.Length > 0
                    ? new(length, own, CrcKind.None, systematic, PolarDecoding.SuccessiveCancellation)
                    : null,
                Permutation.Shuffle(length, (ulong)(length + stage + 1)),
                firstBit
            );
            firstBit += own.Length;
        }
    }

    internal PpmCode Words { get; }

    /// <summary>Of each stage.</summary>
    internal int Length { get; }

    internal PolarStage[] Stages { get; }

    internal CrcKind Check { get; }

    public int[] InformationPositions { get; }

    public int MessageBits => InformationPositions.Length - (int)Check;

    public int CodeBits => Length * Words.Bits;

    public BitGroup BitGroup => new(Words.Bits, Words.Scores);

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        Span<ulong> information = stackalloc ulong[PackedBits.Words(InformationPositions.Length)];
        Span<ulong> part = stackalloc ulong[PackedBits.Words(Length)];
        Span<ulong> coded = stackalloc ulong[PackedBits.Words(Length)];
        PackedBits.Copy(message, 0, MessageBits, information, 0);
        Crc.Append(Check, information, MessageBits);
        codeword[..PackedBits.Words(CodeBits)].Clear();
        for (int stage = 0; stage < Stages.Length; stage++)
        {
            if (Stages[stage].Code is not { } code)
            {
                continue;
            }

            PackedBits.Copy(information, Stages[stage].FirstBit, code.MessageBits, part, 0);
            code.Encode(part, coded);
            int place = stage;
            foreach (int position in Stages[stage].Shuffle)
            {
                codeword[place >> 6] |= (coded[position >> 6] >> position & 1) << place;
                place += Stages.Length;
            }
        }
    }

    public IBlockDecoder CreateDecoder() => new MultistageDecoder(this, _decoding);
}

/// <summary>One bit of the PPM words.</summary>
/// <param name="Code">Null if it is all frozen.</param>
/// <param name="Shuffle">The position in the codeword that each word carries.</param>
/// <param name="FirstBit">Where its share of the message and CRC starts.</param>
internal sealed record PolarStage(PolarCode? Code, int[] Shuffle, int FirstBit)
{
    public void ToPositions(ReadOnlySpan<float> byWord, Span<float> byPosition)
    {
        int[] shuffle = Shuffle;
        for (int word = 0; word < shuffle.Length; word++)
        {
            byPosition[shuffle[word]] = byWord[word];
        }
    }

    /// <summary>Each word's bit of this codeword, as +1 for 0.</summary>
    public void ToSigns(ReadOnlySpan<ulong> codeword, Span<float> byWord)
    {
        int[] shuffle = Shuffle;
        for (int word = 0; word < shuffle.Length; word++)
        {
            int position = shuffle[word];
            byWord[word] = 1 - 2 * (int)(codeword[position >> 6] >> position & 1);
        }
    }
}
