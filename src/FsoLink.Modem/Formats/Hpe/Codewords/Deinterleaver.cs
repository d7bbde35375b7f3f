using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Codewords;

/// <summary>What has come of a codeword.</summary>
/// <param name="HeardShare">Of its symbols.</param>
/// <param name="FillNats">The log-likelihood that it is the interleaver's fill of symbol 0, against data.</param>
/// <param name="Absence">That of any block that it lies in.</param>
internal readonly record struct CodewordSurvey(double HeardShare, double FillNats, Absence Absence);

/// <summary>
/// Holds as many blocks as a codeword is spread over. They are kept as they came, so a codeword can be gathered at any
/// phase of the interleaver.
/// </summary>
internal sealed class Deinterleaver(HpeLayout layout)
{
    private readonly SoftBlock?[] _blocks = new SoftBlock?[layout.DelayBlocks + 1];
    private readonly float[] _softValues = new float[layout.Code.Symbols * layout.Order];
    private long _count;

    /// <summary>The row of the first block's first symbol. It is 0 if the transmission began with that block.</summary>
    public int Phase { get; set; }

    /// <summary>The codeword that the latest block completes, counted from the one that begins in the first.</summary>
    private long Latest => _count - 1 - layout.DelayBlocks;

    public void Restart()
    {
        _count = 0;
        Phase = 0;
    }

    /// <summary>Adds a block that is all erased, for the caller to fill.</summary>
    public SoftBlock Add(Absence absence)
    {
        SoftBlock block = _blocks[_count++ % _blocks.Length] ??= new SoftBlock(layout.Code);
        block.Erase(absence);
        return block;
    }

    /// <summary>Lets more blocks go by, once all that it holds are erased.</summary>
    public void Skip(long blocks) => _count += blocks;

    /// <param name="ahead">0 for the codeword that is complete, and 1 for what there is of the next.</param>
    public CodewordSurvey Survey(int ahead)
    {
        int heard = 0;
        double fillNats = 0;
        Absence absence = Absence.None;
        for (int first = 0; first < layout.Rows; first++)
        {
            SoftBlock? block = BlockOf(Latest + ahead, first);
            absence |= block?.Absence ?? Absence.Unseen;
            for (int symbol = first; block is not null && symbol < layout.Code.Symbols; symbol += layout.Rows)
            {
                heard += block.IsHeard(symbol) ? 1 : 0;
                fillNats += block.ZeroNats(symbol);
            }
        }

        return new CodewordSurvey((double)heard / layout.Code.Symbols, fillNats, absence);
    }

    /// <summary>The log-likelihoods of the codeword that is complete, valid until the next call.</summary>
    public ReadOnlySpan<float> Gather()
    {
        for (int first = 0; first < layout.Rows; first++)
        {
            SoftBlock? block = BlockOf(Latest, first);
            for (int symbol = first; symbol < layout.Code.Symbols; symbol += layout.Rows)
            {
                Span<float> slots = _softValues.AsSpan(symbol * layout.Order, layout.Order);
                if (block is null)
                {
                    slots.Clear();
                }
                else
                {
                    TensorPrimitives.ConvertTruncating(block.Shortfalls(symbol), slots);
                }
            }
        }

        TensorPrimitives.Multiply(_softValues, -1 / SoftBlock.StepsPerNat, _softValues);
        return _softValues;
    }

    // Each row's delay is a whole number of turns of the commutator, so a symbol's row is the same before and after.
    private SoftBlock? BlockOf(long codeword, int symbol)
    {
        int row = (Phase + layout.FirstRowOf(codeword) + symbol) % layout.Rows;
        long block = codeword + (long)row * layout.RowDelayBlocks;
        return block >= 0 && block < _count ? _blocks[block % _blocks.Length] : null;
    }
}
