using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Coding.Ldpc;

/// <summary>How an LDPC code is decoded.</summary>
/// <param name="SumProduct">False is normalised min-sum.</param>
/// <param name="Layered">False is flooding.</param>
/// <param name="Iterations">The most that are run.</param>
/// <param name="Scale">Min-sum's factor on check messages.</param>
/// <param name="StopEarly">Stop as soon as every check holds.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct LdpcDecoding(
    bool SumProduct,
    bool Layered,
    int Iterations,
    float Scale,
    bool StopEarly = true
);

/// <summary>
/// The code of any parity-check matrix, with a systematic encoder. Parity takes the rightmost independent columns, and
/// the message the rest, in order. Dependent rows just make the message longer.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LdpcCode : IBlockCode
{
    // Parity is summed this many vectors at a time, in registers. The paper's code has just under five of 256 bits.
    private const int VectorsPerStep = 5;

    private readonly LdpcDecoding _decoding;
    private readonly ulong[] _messageMask;
    private readonly ulong[] _parityMask;

    // For each message bit, the parity bits that it toggles.
    private readonly ulong[] _toggles;
    private readonly int _parityWords;
    private readonly Lazy<int?> _circulantSize;

    public LdpcCode(ParityCheckMatrix matrix, LdpcDecoding decoding)
    {
        Matrix = matrix;
        _decoding = decoding;
        _circulantSize = new(matrix.FindCirculantSize);
        List<(int Column, ulong[] Row)> pivots = Eliminate(matrix);
        MessageBits = CodeBits - pivots.Count;
        _parityMask = new ulong[PackedBits.Words(CodeBits)];
        _messageMask = new ulong[PackedBits.Words(CodeBits)];
        pivots.ForEach(pivot => PackedBits.Set(_parityMask, pivot.Column));
        foreach (int column in Enumerable.Range(0, CodeBits).Where(column => !PackedBits.Get(_parityMask, column)))
        {
            PackedBits.Set(_messageMask, column);
        }

        int strip = VectorsPerStep * Vector<ulong>.Count;
        _parityWords = (PackedBits.Words(pivots.Count) + strip - 1) / strip * strip;
        _toggles = new ulong[MessageBits * _parityWords];
        var dependence = new ulong[PackedBits.Words(MessageBits)];
        foreach ((int parity, (_, ulong[] row)) in pivots.Index())
        {
            PackedBits.Extract(row, _messageMask, dependence);
            for (int bit = 0; bit < MessageBits; bit++)
            {
                _toggles[bit * _parityWords + (parity >> 6)] |= (dependence[bit >> 6] >> bit & 1) << parity;
            }
        }
    }

    public ParityCheckMatrix Matrix { get; }

    public int MessageBits { get; }

    public int CodeBits => Matrix.Columns;

    /// <summary>Null if the matrix is not quasi-cyclic.</summary>
    public int? CirculantSize => _circulantSize.Value;

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        Span<ulong> parity = stackalloc ulong[_parityWords];
        Span<ulong> spread = stackalloc ulong[_parityMask.Length];
        Span<Vector<ulong>> sums = MemoryMarshal.Cast<ulong, Vector<ulong>>(parity);
        for (int first = 0; first < sums.Length; first += VectorsPerStep)
        {
            ref Vector<ulong> toggles = ref MemoryMarshal.Cast<ulong, Vector<ulong>>(_toggles.AsSpan())[first];
            Vector<ulong> a = default;
            Vector<ulong> b = default;
            Vector<ulong> c = default;
            Vector<ulong> d = default;
            Vector<ulong> e = default;
            for (int start = 0; start < MessageBits; start += 64)
            {
                for (
                    ulong bits = PackedBits.Read(message, start, Math.Min(64, MessageBits - start));
                    bits != 0;
                    bits &= bits - 1
                )
                {
                    ref Vector<ulong> row = ref Unsafe.Add(
                        ref toggles,
                        (start + BitOperations.TrailingZeroCount(bits)) * sums.Length
                    );
                    a = a ^ row;
                    b = b ^ Unsafe.Add(ref row, 1);
                    c = c ^ Unsafe.Add(ref row, 2);
                    d = d ^ Unsafe.Add(ref row, 3);
                    e = e ^ Unsafe.Add(ref row, 4);
                }
            }

            sums[first] = a;
            sums[first + 1] = b;
            sums[first + 2] = c;
            sums[first + 3] = d;
            sums[first + 4] = e;
        }

        PackedBits.Deposit(message, _messageMask, codeword);
        PackedBits.Deposit(parity, _parityMask, spread);
        for (int i = 0; i < spread.Length; i++)
        {
            codeword[i] |= spread[i];
        }
    }

    public IBlockDecoder CreateDecoder() =>
        _decoding switch
        {
            { SumProduct: true } => new MessagePassingDecoder<SumProductRule>(this, _decoding),
            { Layered: false } => new MessagePassingDecoder<MinSumRule>(this, _decoding),
            _ when CirculantSize is { } size => CirculantMinSumDecoder.Create(
                [.. Matrix.Rows.Where((_, row) => row % size == 0)],
                size,
                CodeBits,
                _messageMask,
                _decoding
            ),
            _ => new GatheringMinSumDecoder(this, _decoding),
        };

    internal void ExtractMessage(ReadOnlySpan<ulong> codeword, Span<ulong> message) =>
        PackedBits.Extract(codeword, _messageMask, message);

    // The reduced row echelon form, with pivots sought from the right. They are returned in rising order of column.
    private static List<(int Column, ulong[] Row)> Eliminate(ParityCheckMatrix matrix)
    {
        var byPivot = new ulong[matrix.Columns][];
        static void Add(ulong[] row, ulong[] other, int column)
        {
            for (int word = 0; word <= column >> 6; word++)
            {
                row[word] ^= other[word];
            }
        }

        foreach (int[] bits in matrix.Rows)
        {
            var row = new ulong[PackedBits.Words(matrix.Columns)];
            Array.ForEach(bits, bit => PackedBits.Set(row, bit));
            for (int word; (word = row.AsSpan().LastIndexOfAnyExcept(0UL)) >= 0; )
            {
                int column = word * 64 + BitOperations.Log2(row[word]);
                if (byPivot[column] is null)
                {
                    byPivot[column] = row;
                    break;
                }

                Add(row, byPivot[column], column);
            }
        }

        var pivots = new List<(int Column, ulong[] Row)>();
        foreach ((int column, ulong[] row) in byPivot.Index().Where(entry => entry.Item is not null))
        {
            foreach ((int earlier, ulong[] reduced) in CollectionsMarshal.AsSpan(pivots))
            {
                if (PackedBits.Get(row, earlier))
                {
                    Add(row, reduced, earlier);
                }
            }

            pivots.Add((column, row));
        }

        return pivots;
    }
}
