using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Modem;

internal static class ComplexPower
{
    /// <summary>The squared magnitude, with no square root on the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;
}
