namespace FsoLink.Coding.Polar;

/// <summary>Successive cancellation, or a list from which the code's CRC picks.</summary>
[Experimental("FsoLinkInternal")]
public sealed class PolarDecoder(PolarCode code, PolarDecoding decoding) : IBlockDecoder
{
    private readonly ScDecoder _single = new(code.Tree, code.CodeBits);
    private readonly LaneListDecoder? _shortList =
        decoding.ListSize > 1 && LaneListDecoder.IsSupported ? new(code.Tree, code.CodeBits) : null;
    private readonly ListDecoder? _list =
        decoding.ListSize > (LaneListDecoder.IsSupported ? LaneListDecoder.Lanes : 1)
            ? new(code.Tree, code.CodeBits, decoding.ListSize)
            : null;
    private readonly ulong[] _codeword = new ulong[PackedBits.Words(code.CodeBits)];
    private readonly ulong[] _runnerUp = new ulong[PackedBits.Words(code.MessageBits)];
    private BatchedScDecoder? _batched;

    public int BatchSize =>
        decoding.ListSize == 1 && code.CodeBits is >= BatchedScDecoder.MinLength and <= BatchedScDecoder.MaxLength
            ? BatchedScDecoder.Lanes
            : 1;

    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message) => TryDecode(llrs, message);

    public void DecodeAll(ReadOnlySpan<float> llrs, int codewords, Span<ulong> messages)
    {
        if (BatchSize == 1)
        {
            IBlockDecoder.DecodeEach(this, llrs, codewords, messages);
            return;
        }

        if (codewords > 0)
        {
            _batched ??= new BatchedScDecoder(code.Tree, code.CodeBits, code.IsSystematic, code.MessageMask());
            _batched.Decode(llrs[..(codewords * code.CodeBits)], messages[..(codewords * _runnerUp.Length)]);
        }
    }

    /// <summary>Writes the best guess at the message, and says whether the code's CRC holds.</summary>
    public bool TryDecode(ReadOnlySpan<float> llrs, Span<ulong> message)
    {
        if (decoding.ListSize > 1 && !(decoding.Adaptive && code.Check != CrcKind.None))
        {
            return TryList(llrs, decoding.ListSize, message);
        }

        _single.Decode(llrs, _codeword);
        bool holds = code.ExtractMessage(_codeword, message);
        for (int size = 1; !holds && size < decoding.ListSize; )
        {
            size = Math.Min(2 * size, decoding.ListSize);
            holds = TryList(llrs, size, message);
        }

        return holds;
    }

    private bool TryList(ReadOnlySpan<float> llrs, int size, Span<ulong> message)
    {
        IListDecoder list = _shortList is not null && size <= LaneListDecoder.Lanes ? _shortList : _list!;
        int candidates = list.Decode(llrs, size);
        for (int rank = 0; rank < candidates; rank++)
        {
            list.TakeBest(_codeword);
            bool holds = code.ExtractMessage(_codeword, _runnerUp);
            if (holds || rank == 0)
            {
                _runnerUp.CopyTo(message);
            }

            if (holds)
            {
                return true;
            }
        }

        return false;
    }
}
