using System.Runtime.CompilerServices;

namespace FsoLink.Modem.Estimation;

/// <summary>An instant in a stream. Its fraction keeps full precision however long the stream runs.</summary>
internal readonly record struct SamplePosition(long Whole, double Fraction = 0)
{
    public static double operator -(SamplePosition later, SamplePosition earlier) =>
        later.Whole - earlier.Whole + (later.Fraction - earlier.Fraction);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SamplePosition operator +(SamplePosition position, double samples)
    {
        double sum = position.Fraction + samples;
        double whole = Math.Floor(sum);
        return new SamplePosition(position.Whole + (long)whole, sum - whole);
    }
}
