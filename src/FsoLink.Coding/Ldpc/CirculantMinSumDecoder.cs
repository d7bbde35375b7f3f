using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Coding.Ldpc;

/// <summary>
/// The fast decoder for quasi-cyclic codes: a block row's checks lie side by side in the lanes. Each block column is
/// stored twice over, so any rotation of it is one unaligned load. It is written back as its last reader saw it, into
/// the other of two buffers.
/// </summary>
internal sealed unsafe class CirculantMinSumDecoder : IBlockDecoder
{
    private readonly LdpcCode _code;
    private readonly LdpcDecoding _decoding;
    private readonly int _size, _chunks, _columnStride;
    private readonly (int Column, int Shift)[][] _layers;
    private readonly PinnedBuffer<sbyte> _beliefs, _messages;
    private readonly int _messageBytes;

    // For each block column: where its current buffer starts, and how far it is rotated.
    private readonly int[] _starts, _rotations;
    private readonly sbyte[] _flat;
    private readonly ulong[] _codeword;

    public CirculantMinSumDecoder(LdpcCode code, int size, LdpcDecoding decoding)
    {
        (_code, _size, _decoding) = (code, size, decoding);
        _chunks = (size + Vector<sbyte>.Count - 1) / Vector<sbyte>.Count;
        _columnStride = (2 * _chunks + 1) * Vector<sbyte>.Count;
        _layers = [.. code.Matrix.Rows.Where((_, row) => row % size == 0).Select(first => Array.ConvertAll(first, bit => (bit / size, bit % size)))];
        _messageBytes = _layers.Sum(layer => layer.Length) * _chunks * Vector<sbyte>.Count;
        (_starts, _rotations) = (new int[code.CodeBits / size], new int[code.CodeBits / size]);
        (_beliefs, _messages) = (new(2 * _starts.Length * _columnStride), new(_messageBytes));
        (_flat, _codeword) = (new sbyte[PackedBits.Words(code.CodeBits) * 64], new ulong[PackedBits.Words(code.CodeBits)]);
    }

    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
    {
        MinSumKernel.Quantize(llrs[.._code.CodeBits], _flat);
        for (int column = 0; column < _starts.Length; column++)
        {
            (_starts[column], _rotations[column]) = (2 * column * _columnStride, 0);
            _flat.AsSpan(column * _size, _size).CopyTo(new Span<sbyte>(_beliefs.Start + _starts[column], _size));
            _flat.AsSpan(column * _size, _size).CopyTo(new Span<sbyte>(_beliefs.Start + _starts[column] + _size, _size));
        }

        for (int iteration = 0; iteration < _decoding.Iterations && !(_decoding.StopEarly && AllChecksHold()); iteration++)
        {
            new Span<sbyte>(_messages.Start, iteration == 0 ? _messageBytes : 0).Clear();
            var messages = (Vector<sbyte>*)_messages.Start;
            foreach ((int Column, int Shift)[] layer in _layers)
            {
                UpdateLayer(layer, messages);
                messages += layer.Length * _chunks;
            }
        }

        for (int column = 0; column < _starts.Length; column++)
        {
            new Span<sbyte>(Rotated(column, 0), _size).CopyTo(_flat.AsSpan(column * _size));
        }

        MinSumKernel.Decide(_flat, _codeword);
        _code.ExtractMessage(_codeword, message);
    }

    private sbyte* Rotated(int column, int shift) => _beliefs.Start + _starts[column] + (shift - _rotations[column] is < 0 and var behind ? behind + _size : shift - _rotations[column]);

    private void UpdateLayer((int Column, int Shift)[] layer, Vector<sbyte>* messages)
    {
        sbyte** from = stackalloc sbyte*[layer.Length], to = stackalloc sbyte*[layer.Length];
        for (int edge = 0; edge < layer.Length; edge++)
        {
            (int column, int shift) = layer[edge];
            from[edge] = Rotated(column, shift);
            (_starts[column], _rotations[column]) = ((4 * column + 1) * _columnStride - _starts[column], shift);
            to[edge] = _beliefs.Start + _starts[column];
        }

        // Last chunk first: its spare lanes spill onto the second copy, which the first chunk then puts right.
        ushort scaleSteps = MinSumKernel.ScaleSteps(_decoding.Scale);
        for (int chunk = _chunks - 1; chunk >= 0; chunk--)
        {
            MinSumKernel.Update(new Edges(from, to, chunk * Vector<sbyte>.Count, _size), layer.Length, messages + chunk * layer.Length, scaleSteps);
        }
    }

    private bool AllChecksHold()
    {
        foreach ((int Column, int Shift)[] layer in _layers)
        {
            for (int first = 0; first < _size; first += Vector<sbyte>.Count)
            {
                Vector<sbyte> parity = default;
                foreach ((int column, int shift) in layer)
                {
                    parity ^= Vector.Load(Rotated(column, shift) + first);
                }

                if (Vector.LessThanAny(parity & Vector.LessThan(Vector<sbyte>.Indices, new Vector<sbyte>((sbyte)Math.Min(_size - first, sbyte.MaxValue))), Vector<sbyte>.Zero))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private readonly struct Edges(sbyte** from, sbyte** to, nint offset, nint size) : IEdges
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<sbyte> Load(nint edge) => Vector.Load(from[edge] + offset);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(nint edge, Vector<sbyte> beliefs)
        {
            sbyte* first = to[edge] + offset;
            beliefs.Store(first);
            beliefs.Store(first + size);
        }
    }
}
