using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding.Bytes;

/// <summary>As many lanes as the runtime's own vector has, on any CPU.</summary>
internal readonly struct PortableBytes(Vector<sbyte> lanes) : IByteLanes<PortableBytes>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector<sbyte> _lanes = lanes;

    [MethodImpl(Inline)]
    public static PortableBytes operator ^(PortableBytes left, PortableBytes right) => new(left._lanes ^ right._lanes);

    [MethodImpl(Inline)]
    public static PortableBytes Create(sbyte value) => new(new Vector<sbyte>(value));

    [MethodImpl(Inline)]
    public static PortableBytes Add(PortableBytes left, PortableBytes right) =>
        new(Vector.AddSaturate(left._lanes, right._lanes));

    [MethodImpl(Inline)]
    public static PortableBytes Subtract(PortableBytes left, PortableBytes right) =>
        new(Vector.SubtractSaturate(left._lanes, right._lanes));

    [MethodImpl(Inline)]
    public static PortableBytes Magnitude(PortableBytes values) => new(Vector.Abs(values._lanes));

    [MethodImpl(Inline)]
    public static PortableBytes Least(PortableBytes magnitudes, PortableBytes others) =>
        new((Vector<sbyte>)Vector.Min((Vector<byte>)magnitudes._lanes, (Vector<byte>)others._lanes));

    [MethodImpl(Inline)]
    public static PortableBytes Greatest(PortableBytes magnitudes, PortableBytes others) =>
        new((Vector<sbyte>)Vector.Max((Vector<byte>)magnitudes._lanes, (Vector<byte>)others._lanes));

    // There is no byte multiply, so the even and the odd bytes take turns in 16 bits.
    [MethodImpl(Inline)]
    public static PortableBytes Scale(PortableBytes magnitudes, ushort sixtyFourths)
    {
        Vector<ushort> pairs = (Vector<ushort>)magnitudes._lanes;
        Vector<ushort> half = new(32);
        Vector<ushort> steps = new(sixtyFourths);
        return new(
            (Vector<sbyte>)(
                ((pairs & new Vector<ushort>(0xFF)) * steps + half) >> 6 | ((pairs >> 8) * steps + half) >> 6 << 8
            )
        );
    }

    [MethodImpl(Inline)]
    public static PortableBytes WithSign(PortableBytes values, PortableBytes signs) =>
        new(ByteLlrs.WithSign(values._lanes, signs._lanes));

    [MethodImpl(Inline)]
    public static PortableBytes WhereEqual(
        PortableBytes left,
        PortableBytes right,
        PortableBytes equal,
        PortableBytes unequal
    ) => new(Vector.ConditionalSelect(Vector.Equals(left._lanes, right._lanes), equal._lanes, unequal._lanes));

    [MethodImpl(Inline)]
    public static ulong SignBits(PortableBytes values) =>
        Vector<sbyte>.Count switch
        {
            16 => values._lanes.AsVector128().ExtractMostSignificantBits(),
            32 => values._lanes.AsVector256().ExtractMostSignificantBits(),
            _ => values._lanes.AsVector512().ExtractMostSignificantBits(),
        };
}
