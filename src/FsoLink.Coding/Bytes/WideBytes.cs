using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Bytes;

/// <summary>64 lanes, with AVX-512.</summary>
internal readonly struct WideBytes(Vector512<sbyte> lanes) : IByteLanes<WideBytes>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<sbyte> _lanes = lanes;

    /// <summary>The runtime says no on CPUs that slow down for 512 bits.</summary>
    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512BW.IsSupported;

    [MethodImpl(Inline)]
    public static WideBytes operator ^(WideBytes left, WideBytes right) => new(left._lanes ^ right._lanes);

    [MethodImpl(Inline)]
    public static WideBytes Create(sbyte value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static WideBytes Add(WideBytes left, WideBytes right) =>
        new(Avx512BW.AddSaturate(left._lanes, right._lanes));

    [MethodImpl(Inline)]
    public static WideBytes Subtract(WideBytes left, WideBytes right) =>
        new(Avx512BW.SubtractSaturate(left._lanes, right._lanes));

    [MethodImpl(Inline)]
    public static WideBytes Magnitude(WideBytes values) => new(Vector512.Abs(values._lanes));

    [MethodImpl(Inline)]
    public static WideBytes Least(WideBytes magnitudes, WideBytes others) =>
        new(Vector512.Min(magnitudes._lanes.AsByte(), others._lanes.AsByte()).AsSByte());

    [MethodImpl(Inline)]
    public static WideBytes Greatest(WideBytes magnitudes, WideBytes others) =>
        new(Vector512.Max(magnitudes._lanes.AsByte(), others._lanes.AsByte()).AsSByte());

    // The multiply is by a 15-bit fraction. One step short of 1 still rounds every byte to itself.
    [MethodImpl(Inline)]
    public static WideBytes Scale(WideBytes magnitudes, ushort sixtyFourths)
    {
        Vector512<short> factor = Vector512.Create((short)Math.Min(sixtyFourths << 9, short.MaxValue));
        return new(
            Avx512BW
                .PackUnsignedSaturate(
                    Avx512BW.MultiplyHighRoundScale(
                        Avx512BW.UnpackLow(magnitudes._lanes, Vector512<sbyte>.Zero).AsInt16(),
                        factor
                    ),
                    Avx512BW.MultiplyHighRoundScale(
                        Avx512BW.UnpackHigh(magnitudes._lanes, Vector512<sbyte>.Zero).AsInt16(),
                        factor
                    )
                )
                .AsSByte()
        );
    }

    [MethodImpl(Inline)]
    public static WideBytes WithSign(WideBytes values, WideBytes signs) =>
        new(
            Vector512.ConditionalSelect(
                Vector512.LessThan(signs._lanes, Vector512<sbyte>.Zero),
                Vector512<sbyte>.Zero - values._lanes,
                values._lanes
            )
        );

    [MethodImpl(Inline)]
    public static WideBytes WhereEqual(WideBytes left, WideBytes right, WideBytes equal, WideBytes unequal) =>
        new(Vector512.ConditionalSelect(Vector512.Equals(left._lanes, right._lanes), equal._lanes, unequal._lanes));

    [MethodImpl(Inline)]
    public static ulong SignBits(WideBytes values) => values._lanes.ExtractMostSignificantBits();
}
