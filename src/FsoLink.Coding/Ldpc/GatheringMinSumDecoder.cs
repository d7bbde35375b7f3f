using System.Diagnostics;
using FsoLink.Coding.Bytes;

namespace FsoLink.Coding.Ldpc;

/// <summary>
/// The fast decoder for a matrix with no structure. Checks that share no bit are put in one vector, and their beliefs
/// are gathered and scattered one by one. Each check still follows every earlier one that it shares a bit with, so the
/// result is that of taking the rows in order.
/// </summary>
internal sealed unsafe class GatheringMinSumDecoder : IBlockDecoder
{
    private readonly LdpcCode _code;
    private readonly LdpcDecoding _decoding;

    // For each group, edge and lane: the bit. Unused lanes point at a spare belief past the end.
    private readonly int[][] _groups;
    private readonly PinnedBuffer<sbyte> _messages;
    private readonly PinnedBuffer<sbyte> _gathered = new(ParityCheckMatrix.MaxRowWeight * sizeof(PortableBytes));
    private readonly PinnedBuffer<int> _offsets = new(ParityCheckMatrix.MaxRowWeight);
    private readonly int _messageBytes;
    private readonly sbyte[] _beliefs;
    private readonly ulong[] _codeword;

    public GatheringMinSumDecoder(LdpcCode code, LdpcDecoding decoding)
    {
        Debug.Assert(
            code.Matrix.Rows.All(row => row.Length <= ParityCheckMatrix.MaxRowWeight),
            "A check must fit the buffers."
        );
        _code = code;
        _decoding = decoding;
        _beliefs = new sbyte[PackedBits.Words(code.CodeBits) * 64 + 1];
        _codeword = new ulong[PackedBits.Words(code.CodeBits)];
        var lastRound = new int[code.CodeBits];
        int Round(int[] row)
        {
            int round = 1 + row.Max(bit => lastRound[bit]);
            Array.ForEach(row, bit => lastRound[bit] = round);
            return round;
        }

        int lanes = sizeof(PortableBytes);
        int spare = _beliefs.Length - 1;
        _groups =
        [
            .. code
                .Matrix.Rows.Where(row => row.Length > 0)
                .GroupBy(row => (Round(row), row.Length))
                .OrderBy(group => group.Key)
                .SelectMany(group => group.Chunk(lanes))
                .Select(rows =>
                    Enumerable
                        .Range(0, rows[0].Length * lanes)
                        .Select(i => i % lanes < rows.Length ? rows[i % lanes][i / lanes] : spare)
                        .ToArray()
                ),
        ];
        _messages = new(_messageBytes = _groups.Sum(group => group.Length));
        for (int edge = 0; edge < ParityCheckMatrix.MaxRowWeight; edge++)
        {
            _offsets.Start[edge] = edge * lanes;
        }
    }

    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
    {
        MinSumBytes.Quantize(llrs[.._code.CodeBits], _beliefs);
        new Span<sbyte>(_messages.Start, _messageBytes).Clear();
        var scale = MinSumScale.Nearest(_decoding.Scale);
        for (
            int iteration = 0;
            iteration < _decoding.Iterations && !(_decoding.StopEarly && AllChecksHold());
            iteration++
        )
        {
            sbyte* messages = _messages.Start;
            sbyte* gathered = _gathered.Start;
            Span<sbyte> beliefs = _beliefs;
            foreach (int[] bits in _groups)
            {
                for (int i = 0; i < bits.Length; i++)
                {
                    gathered[i] = beliefs[bits[i]];
                }

                MinSumLayer<PortableBytes>.Update(
                    gathered,
                    _offsets.Start,
                    (PortableBytes*)messages,
                    bits.Length / sizeof(PortableBytes),
                    1,
                    gathered,
                    sizeof(PortableBytes),
                    scale
                );
                for (int i = 0; i < bits.Length; i++)
                {
                    beliefs[bits[i]] = gathered[i];
                }

                messages += bits.Length;
            }
        }

        MinSumBytes.Decide(_beliefs, _codeword);
        _code.ExtractMessage(_codeword, message);
    }

    private bool AllChecksHold()
    {
        foreach (int[] row in _code.Matrix.Rows)
        {
            int parity = 0;
            foreach (int bit in row)
            {
                parity ^= _beliefs[bit];
            }

            if (parity < 0)
            {
                return false;
            }
        }

        return true;
    }
}
