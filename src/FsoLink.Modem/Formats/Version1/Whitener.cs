using System.Numerics.Tensors;
using FsoLink.Coding;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>XORs a fixed random sequence, so that any payload has transitions to lock to and no DC.</summary>
internal sealed class Whitener
{
    private readonly ulong[] _sequence;
    private readonly float[] _signs;

    public Whitener(ulong seed, int bits)
    {
        _sequence = new ulong[PackedBits.Words(bits)];
        new SplitMix64(seed).Fill(_sequence);
        _signs = new float[bits];
        Antipodal.FromBits(_sequence, 1, _signs);
    }

    public void Apply(Span<ulong> bits) => TensorPrimitives.Xor<ulong>(bits[.._sequence.Length], _sequence, bits);

    /// <summary>XORs only as much as is given, from this bit of the sequence on, which starts a word.</summary>
    public void Apply(Span<ulong> bits, int firstBit) =>
        TensorPrimitives.Xor<ulong>(bits, _sequence.AsSpan(firstBit / 64, bits.Length), bits);

    public void Remove(Span<float> llrs, int firstBit) =>
        TensorPrimitives.Multiply(llrs, _signs.AsSpan(firstBit, llrs.Length), llrs);

    public void Remove(Span<float> llrs) => TensorPrimitives.Multiply(llrs[.._signs.Length], _signs, llrs);
}
