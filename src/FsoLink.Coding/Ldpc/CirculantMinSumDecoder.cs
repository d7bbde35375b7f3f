using System.Diagnostics;
using FsoLink.Coding.Bytes;

namespace FsoLink.Coding.Ldpc;

/// <summary>Makes the decoder with the widest lanes that the CPU has.</summary>
internal static class CirculantMinSumDecoder
{
    public static IBlockDecoder Create(
        int[][] layers,
        int size,
        int codeBits,
        ulong[] messageMask,
        LdpcDecoding decoding
    ) =>
        WideBytes.IsSupported
            ? new CirculantMinSumDecoder<WideBytes>(layers, size, codeBits, messageMask, decoding)
            : new CirculantMinSumDecoder<PortableBytes>(layers, size, codeBits, messageMask, decoding);
}

/// <summary>
/// The fast decoder for quasi-cyclic codes: a block row's checks lie side by side in the lanes. Each circulant writes
/// its column's beliefs, as it sees them, to a strip of its own, and the column's next circulant reads them from there,
/// rotated. A strip repeats its start after its end, so a rotated vector is one load, from an offset worked out
/// beforehand.
/// </summary>
internal sealed unsafe class CirculantMinSumDecoder<T> : ICodewordDecoder
    where T : unmanaged, IByteLanes<T>
{
    private readonly int _codeBits;
    private readonly ulong[] _messageMask;
    private readonly LdpcDecoding _decoding;
    private readonly int _size;
    private readonly int _chunks;
    private readonly int _stripBytes;
    private readonly int[] _degrees;

    // For each layer, chunk and edge: where to read while updating, and where when checking between iterations.
    private readonly int[] _updateOffsets;
    private readonly int[] _checkOffsets;

    // For each block column: the strip and shift of its last circulant, which hold its beliefs between iterations.
    private readonly (int Strip, int Shift)[] _homes;
    private readonly PinnedBuffer<sbyte> _strips;
    private readonly PinnedBuffer<sbyte> _messages;
    private readonly sbyte[] _flat;
    private readonly ulong[] _codeword;
    private bool _checksHold;

    /// <param name="layers">For each block row, the bits that its first check covers.</param>
    /// <param name="size">Of a circulant.</param>
    /// <param name="codeBits">A multiple of that.</param>
    /// <param name="messageMask">Which of a codeword's bits are the message.</param>
    /// <param name="decoding">How to iterate.</param>
    public CirculantMinSumDecoder(int[][] layers, int size, int codeBits, ulong[] messageMask, LdpcDecoding decoding)
    {
        Debug.Assert(codeBits % size == 0, "The strips are whole circulants.");
        _codeBits = codeBits;
        _messageMask = messageMask;
        _size = size;
        _decoding = decoding;
        _chunks = (size + sizeof(T) - 1) / sizeof(T);
        _stripBytes = (_chunks + 1) * sizeof(T);

        _degrees = Array.ConvertAll(layers, layer => layer.Length);
        int edges = _degrees.Sum();
        int columns = codeBits / size;

        // Spare strips serve the columns that no check covers. A column with one circulant reads and writes in place.
        _homes = [.. Enumerable.Range(0, columns).Select(column => (edges + column, 0))];
        foreach ((int strip, int bit) in layers.SelectMany(layer => layer).Index())
        {
            _homes[bit / size] = (strip, bit % size);
        }

        (int Strip, int Shift)[] latest = [.. _homes];
        List<int> update = [];
        List<int> check = [];
        for (int layer = 0, strip = 0; layer < layers.Length; layer++)
        {
            update.AddRange(Offsets(layers[layer], latest));
            check.AddRange(Offsets(layers[layer], _homes));
            Array.ForEach(layers[layer], bit => latest[bit / size] = (strip++, bit % size));
        }

        _updateOffsets = [.. update];
        _checkOffsets = [.. check];
        _strips = new((edges + columns) * _stripBytes);
        _messages = new(update.Count * sizeof(T));
        _flat = new sbyte[PackedBits.Words(codeBits) * 64];
        _codeword = new ulong[PackedBits.Words(codeBits)];
    }

    public ReadOnlySpan<ulong> Codeword => _checksHold ? _codeword : [];

    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
    {
        MinSumBytes.Quantize(llrs[.._codeBits], _flat);
        for (int column = 0; column < _homes.Length; column++)
        {
            int shift = _homes[column].Shift;
            Span<sbyte> strip = Home(column);
            Span<sbyte> flat = _flat.AsSpan(column * _size, _size);
            flat[shift..].CopyTo(strip);
            flat[..shift].CopyTo(strip[^shift..]);
            RepeatStart(_strips.Start + _homes[column].Strip * _stripBytes);
        }

        for (int iteration = 0; iteration < _decoding.Iterations; iteration++)
        {
            _checksHold = _decoding.StopEarly && AllChecksHold();
            if (_checksHold)
            {
                break;
            }

            new Span<sbyte>(_messages.Start, iteration == 0 ? _updateOffsets.Length * sizeof(T) : 0).Clear();
            Iterate();
        }

        for (int column = 0; column < _homes.Length; column++)
        {
            int shift = _homes[column].Shift;
            Home(column)[..^shift].CopyTo(_flat.AsSpan(column * _size + shift));
            Home(column)[^shift..].CopyTo(_flat.AsSpan(column * _size));
        }

        MinSumBytes.Decide(_flat, _codeword);
        PackedBits.Extract(_codeword, _messageMask, message);
    }

    private IEnumerable<int> Offsets(int[] firstRow, (int Strip, int Shift)[] sources) =>
        Enumerable
            .Range(0, _chunks)
            .SelectMany(chunk =>
                firstRow.Select(bit =>
                    sources[bit / _size].Strip * _stripBytes
                    + (bit % _size - sources[bit / _size].Shift + _size + chunk * sizeof(T)) % _size
                )
            );

    private Span<sbyte> Home(int column) => new(_strips.Start + _homes[column].Strip * _stripBytes, _size);

    private void RepeatStart(sbyte* strip) => *(T*)(strip + _size) = *(T*)strip;

    private void Iterate()
    {
        var scale = MinSumScale.Nearest(_decoding.Scale);
        sbyte* strips = _strips.Start;
        sbyte* output = strips;
        var messages = (T*)_messages.Start;
        fixed (int* allOffsets = _updateOffsets)
        {
            int* offsets = allOffsets;
            foreach (int degree in _degrees)
            {
                MinSumLayer<T>.Update(strips, offsets, messages, degree, _chunks, output, _stripBytes, scale);
                offsets += _chunks * degree;
                messages += _chunks * degree;
                for (int edge = 0; edge < degree; edge++, output += _stripBytes)
                {
                    RepeatStart(output);
                }
            }
        }
    }

    private bool AllChecksHold()
    {
        ReadOnlySpan<int> offsets = _checkOffsets;
        sbyte* strips = _strips.Start;
        foreach (int degree in _degrees)
        {
            for (int first = 0; first < _size; first += sizeof(T), offsets = offsets[degree..])
            {
                T parity = default;
                foreach (int offset in offsets[..degree])
                {
                    parity ^= *(T*)(strips + offset);
                }

                if (T.SignBits(parity) << Math.Max(0, 64 - (_size - first)) != 0)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
