using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Dsp;

/// <summary>Vector sines and cosines, good to 1e-6, at a fraction of the cost of the library's.</summary>
[Experimental("FsoLinkInternal")]
public static class Phasor
{
    /// <summary>For angles within a quarter turn of zero, in radians.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Vector<float> Cosine, Vector<float> Sine) OfSmallAngle(Vector<float> radians)
    {
        Vector<float> square = radians * radians;
        return (
            Horner(square, 0.99999995f, -0.49999905f, 0.04166358f, -0.00138537f, 2.3154e-5f),
            radians * Horner(square, 0.99999998f, -0.16666648f, 0.0083329f, -1.98009e-4f, 2.5905e-6f)
        );
    }

    /// <summary>For any angle, in turns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<float> Cosine, Vector<float> Sine) OfTurns(Vector<float> turns)
    {
        (Vector<float> cosine, Vector<float> sine) = OfSmallAngle((turns - Vector.Round(turns)) * MathF.PI);
        return (cosine * cosine - sine * sine, cosine * sine * 2);
    }

    /// <summary>A polynomial, from its constant term up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector<float> Horner(Vector<float> x, float c0, float c1, float c2, float c3, float c4)
    {
        Vector<float> sum = Vector.MultiplyAddEstimate(x, new Vector<float>(c4), new Vector<float>(c3));
        sum = Vector.MultiplyAddEstimate(x, sum, new Vector<float>(c2));
        sum = Vector.MultiplyAddEstimate(x, sum, new Vector<float>(c1));
        return Vector.MultiplyAddEstimate(x, sum, new Vector<float>(c0));
    }
}
