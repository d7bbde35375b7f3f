namespace FsoLink.Modem.Formats.Hpe;

/// <summary>Encodes and interleaves information blocks, and gives the symbols that go on the air.</summary>
[Experimental("FsoLinkInternal")]
public sealed class HpeSymbols(HpeLayout layout, IPayloadSource source)
{
    private readonly byte[] _information = new byte[layout.Code.BlockBytes];
    private readonly byte[] _codewords = new byte[(layout.DelayBlocks + 1) * layout.Code.Symbols];
    private readonly byte[] _block = new byte[layout.BlockSymbols];
    private long _blocks;
    private long _encoded;
    private volatile bool _payloadEnded;

    /// <summary>Encoded so far. Any thread may ask.</summary>
    public long Codewords => Volatile.Read(ref _encoded);

    public bool PayloadEnded => _payloadEnded;

    /// <summary>
    /// The next block with its marker, before any repeats, valid until the next call. Empty at the end.
    /// </summary>
    public ReadOnlySpan<byte> NextBlock()
    {
        _payloadEnded = _payloadEnded || !TryEncode();
        if (_payloadEnded && (_encoded == 0 || _blocks == _encoded + layout.DelayBlocks))
        {
            return [];
        }

        layout.Marker.CopyTo(_block);
        Span<byte> symbols = _block.AsSpan(layout.Marker.Length);
        int firstRow = layout.FirstRowOf(_blocks);
        for (int first = 0; first < layout.Rows; first++)
        {
            // The interleaver starts full of symbol 0, and is flushed with it.
            long number = _blocks - (long)((firstRow + first) % layout.Rows) * layout.RowDelayBlocks;
            ReadOnlySpan<byte> codeword = number >= 0 && number < _encoded ? Codeword(number) : [];
            for (int place = first; place < symbols.Length; place += layout.Rows)
            {
                symbols[place] = codeword.IsEmpty ? (byte)0 : codeword[place];
            }
        }

        _blocks++;
        return _block;
    }

    private Span<byte> Codeword(long number) =>
        _codewords.AsSpan((int)(number % (layout.DelayBlocks + 1)) * layout.Code.Symbols, layout.Code.Symbols);

    private bool TryEncode()
    {
        if (source.Next(_encoded, _information) is not { } payload)
        {
            return false;
        }

        _information.AsSpan(payload.Bytes).Clear();
        if (payload.Kind == PayloadKind.Test)
        {
            TestBlock.Fill(layout.Code, _encoded, _information);
        }

        layout.Code.Encode(_information, Codeword(_encoded));
        Volatile.Write(ref _encoded, _encoded + 1);
        return true;
    }
}
