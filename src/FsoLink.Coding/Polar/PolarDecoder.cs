namespace FsoLink.Coding.Polar;

/// <summary>Successive cancellation, or a list from which the code's CRC picks.</summary>
[Experimental("FsoLinkInternal")]
public sealed class PolarDecoder(PolarCode code, PolarDecoding decoding) : IBlockDecoder
{
    private readonly ScDecoder _single = new(code.Tree, code.CodeBits);
    private readonly ListDecoder? _list =
        decoding.ListSize > 1 ? new(code.Tree, code.CodeBits, decoding.ListSize) : null;
    private readonly ulong[] _codeword = new ulong[PackedBits.Words(code.CodeBits)];
    private readonly ulong[] _runnerUp = new ulong[PackedBits.Words(code.MessageBits)];
    private BatchedScDecoder? _batched;

    public int BatchSize =>
        _list is null && code.CodeBits is >= BatchedScDecoder.MinLength and <= BatchedScDecoder.MaxLength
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

        _batched ??= new BatchedScDecoder(code.Tree, code.CodeBits, code.IsSystematic);
        for (int first = 0; first < codewords; first += BatchSize)
        {
            int count = Math.Min(BatchSize, codewords - first);
            _batched.Decode(llrs.Slice(first * code.CodeBits, count * code.CodeBits));
            for (int lane = 0; lane < count; lane++)
            {
                _batched.Read(lane, _codeword);
                code.SelectMessage(_codeword, messages[((first + lane) * _runnerUp.Length)..]);
            }
        }
    }

    /// <summary>Writes the best guess at the message, and says whether the code's CRC holds.</summary>
    public bool TryDecode(ReadOnlySpan<float> llrs, Span<ulong> message)
    {
        if (_list is not null && !(decoding.Adaptive && code.Check != CrcKind.None))
        {
            return TryList(_list, llrs, decoding.ListSize, message);
        }

        _single.Decode(llrs, _codeword);
        bool holds = code.ExtractMessage(_codeword, message);
        for (int size = 1; !holds && _list is not null && size < decoding.ListSize; )
        {
            size = Math.Min(2 * size, decoding.ListSize);
            holds = TryList(_list, llrs, size, message);
        }

        return holds;
    }

    private bool TryList(ListDecoder list, ReadOnlySpan<float> llrs, int size, Span<ulong> message)
    {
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
