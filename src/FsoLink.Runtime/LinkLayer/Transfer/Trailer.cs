using System.Buffers.Binary;

namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>A file's length and SHA-256, gathered from the pieces in which they are sent.</summary>
internal sealed class Trailer
{
    private const ulong AllBytes = (1UL << StreamFraming.TrailerBytes) - 1;

    private readonly byte[] _bytes = new byte[StreamFraming.TrailerBytes];

    // Bit i is set once byte i has come.
    private ulong _seen;

    public bool IsWhole => _seen == AllBytes;

    public long? Length => IsWhole ? BinaryPrimitives.ReadInt64LittleEndian(_bytes) : null;

    public ReadOnlySpan<byte> Hash => _bytes.AsSpan(sizeof(long));

    /// <summary>Takes a trailer frame's payload: one byte of offset, then the trailer from there on.</summary>
    public void Add(ReadOnlySpan<byte> payload)
    {
        int start = payload[0];
        for (int i = start; i < Math.Min(_bytes.Length, start + payload.Length - 1); i++)
        {
            _bytes[i] = payload[1 + i - start];
            _seen |= 1UL << i;
        }
    }

    /// <summary>Takes the pieces that came with another transmission of the same file.</summary>
    public void Add(Trailer other)
    {
        for (int i = 0; i < _bytes.Length; i++)
        {
            _bytes[i] = other.Has(i) ? other._bytes[i] : _bytes[i];
        }

        _seen |= other._seen;
    }

    public bool Contradicts(Trailer other) =>
        Enumerable.Range(0, _bytes.Length).Any(i => Has(i) && other.Has(i) && _bytes[i] != other._bytes[i]);

    private bool Has(int index) => (_seen >> index & 1) != 0;
}
