using FsoLink.Coding.Scppm;

namespace FsoLink.Modem.Formats.Hpe;

/// <summary>
/// How CCSDS HPE lays codewords out on the air. A block is a sync marker and one codeword's worth of interleaved
/// symbols. The symbol at a place in a block has that same place in its codeword, which was so many blocks earlier.
/// </summary>
/// <param name="Code">It sets the order and the rate.</param>
/// <param name="Rows">Of the channel interleaver: N.</param>
/// <param name="RowDelayBlocks">How much later each row is than the one before: N B / S.</param>
/// <param name="Repeat">How many times each symbol is sent.</param>
/// <param name="SamplesPerSlot">It need not be whole.</param>
[Experimental("FsoLinkInternal")]
public sealed record HpeLayout(ScppmCode Code, int Rows, int RowDelayBlocks, int Repeat, double SamplesPerSlot)
{
    public int Order => Code.Order;

    public int GuardSlots => Order / 4;

    public int SymbolSlots => Order + GuardSlots;

    public ReadOnlySpan<byte> Marker =>
        Order switch
        {
            4 => [0, 3, 1, 2, 1, 3, 2, 0, 0, 3, 2, 1, 0, 2, 1, 3, 1, 0, 3, 2, 3, 2, 1, 0],
            8 => [0, 3, 1, 2, 5, 4, 7, 6, 6, 7, 4, 5, 2, 1, 3, 0],
            _ => [0, 2, 7, 14, 1, 2, 15, 5, 8, 4, 10, 2, 14, 3, 14, 11],
        };

    /// <summary>With the marker, and before they are repeated.</summary>
    public int BlockSymbols => Marker.Length + Code.Symbols;

    /// <summary>
    /// How many blocks after a codeword's first its last is sent. So many more flush the interleaver.
    /// </summary>
    public int DelayBlocks => (Rows - 1) * RowDelayBlocks;

    /// <summary>Of a symbol with all its repeats.</summary>
    public int RepeatedSlots => Repeat * SymbolSlots;

    public double BlockSamples => SamplesPerSlot * RepeatedSlots * BlockSymbols;

    /// <summary>The interleaver's row for the first symbol of a block, counted from a transmission's first.</summary>
    public int FirstRowOf(long block) => (int)((block % Rows + Rows) * Code.Symbols % Rows);
}
