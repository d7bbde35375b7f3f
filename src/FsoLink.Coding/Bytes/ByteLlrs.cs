using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Bytes;

/// <summary>LLRs in signed bytes, as the fastest decoders take them.</summary>
internal static class ByteLlrs
{
    /// <summary>Scales, rounds to the nearest, and clips at plus or minus <paramref name="largest"/>.</summary>
    public static void Quantize(ReadOnlySpan<float> llrs, float stepsPerUnit, sbyte largest, Span<sbyte> bytes)
    {
        Debug.Assert(largest > 0 && bytes.Length >= llrs.Length);
        Span<Vector<sbyte>> output = MemoryMarshal.Cast<sbyte, Vector<sbyte>>(bytes[..llrs.Length]);
        ref Vector<float> input = ref Unsafe.As<float, Vector<float>>(ref MemoryMarshal.GetReference(llrs));
        Vector<float> scale = new(stepsPerUnit);
        Vector<float> top = new(largest);
        Vector<sbyte> bottom = new((sbyte)-largest);
        foreach (ref Vector<sbyte> packed in output)
        {
            packed = Pack(
                input * scale,
                Unsafe.Add(ref input, 1) * scale,
                Unsafe.Add(ref input, 2) * scale,
                Unsafe.Add(ref input, 3) * scale,
                top,
                bottom
            );
            input = ref Unsafe.Add(ref input, 4);
        }

        for (int i = output.Length * Vector<sbyte>.Count; i < llrs.Length; i++)
        {
            bytes[i] = (sbyte)MathF.Round(float.ClampNative(llrs[i] * stepsPerUnit, -largest, largest));
        }
    }

    /// <summary>Negates where <paramref name="signs"/> is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> WithSign(Vector<sbyte> values, Vector<sbyte> signs) =>
        Avx2.IsSupported && Vector<sbyte>.Count == Vector256<sbyte>.Count
            ? Avx2.Sign(values.AsVector256(), (signs | Vector<sbyte>.One).AsVector256()).AsVector()
            : Vector.ConditionalSelect(Vector.LessThan(signs, Vector<sbyte>.Zero), -values, values);

    /// <summary>Rounds four vectors into one, in order, and clips them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> Pack(
        Vector<float> a,
        Vector<float> b,
        Vector<float> c,
        Vector<float> d,
        Vector<float> top,
        Vector<sbyte> bottom
    )
    {
        if (!Avx2.IsSupported || Vector<sbyte>.Count != Vector256<sbyte>.Count)
        {
            return Vector.Narrow(
                Vector.Narrow(Round(a, top), Round(b, top)),
                Vector.Narrow(Round(c, top), Round(d, top))
            );
        }

        // The conversion rounds, and packing saturates. It packs each half by itself, which the permutation undoes.
        Vector256<sbyte> halves = Avx2.PackSignedSaturate(
            Avx2.PackSignedSaturate(Convert(a, top), Convert(b, top)),
            Avx2.PackSignedSaturate(Convert(c, top), Convert(d, top))
        );
        return Vector.Max(
            Avx2.PermuteVar8x32(halves.AsInt32(), Vector256.Create(0, 4, 1, 5, 2, 6, 3, 7)).AsSByte().AsVector(),
            bottom
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Convert(Vector<float> values, Vector<float> top) =>
        Avx.ConvertToVector256Int32(Vector.MinNative(values, top).AsVector256());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Round(Vector<float> values, Vector<float> top) =>
        Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(values, -top, top)));
}
