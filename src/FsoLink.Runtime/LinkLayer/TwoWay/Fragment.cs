using System.Buffers.Binary;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>The two bytes before each piece of a message in a segment.</summary>
internal readonly record struct Fragment(int Length, bool IsFirst, bool IsLast, MessageKind Kind)
{
    public const int Bytes = 2;

    private const int LengthBits = 9;
    private const int FirstFlag = 1 << LengthBits;
    private const int LastFlag = FirstFlag << 1;
    private const int KindShift = LengthBits + 2;

    /// <summary>A message may be empty, so it is a kind of zero that ends the segment.</summary>
    public bool IsPadding => Kind == MessageKind.None;

    public static Fragment Read(ReadOnlySpan<byte> bytes)
    {
        int word = BinaryPrimitives.ReadUInt16LittleEndian(bytes);
        return new(
            word & (FirstFlag - 1),
            (word & FirstFlag) != 0,
            (word & LastFlag) != 0,
            (MessageKind)(word >> KindShift)
        );
    }

    public void Write(Span<byte> bytes)
    {
        int flags = (IsFirst ? FirstFlag : 0) | (IsLast ? LastFlag : 0);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes, (ushort)(Length | flags | (int)Kind << KindShift));
    }
}
