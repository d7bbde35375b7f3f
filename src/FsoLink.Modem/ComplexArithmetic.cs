using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Modem;

internal static class ComplexArithmetic
{
    /// <summary>The squared magnitude, with no square root on the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary>The product. The compiler leaves the operator as a call, which costs more than its sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex a, Complex b) =>
        new(a.Real * b.Real - a.Imaginary * b.Imaginary, a.Imaginary * b.Real + a.Real * b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex value, double scale) => new(value.Real * scale, value.Imaginary * scale);
}
