using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Optics;

/// <summary>
/// A Mach-Zehnder modulator, or a pair in quadrature, and the photodiode's square law. The field is bias + sin(depth
/// drive), scaled so that the nominal drive gives <paramref name="FieldPerUnitDrive"/>; the mean intensity is one.
/// </summary>
/// <param name="FieldBias">The optical carrier.</param>
/// <param name="FieldPerUnitDrive">Of the small-signal response.</param>
/// <param name="DepthRadians">The phase that a full-scale drive gives.</param>
[Experimental("FsoLinkInternal")]
public sealed record MachZehnder(double FieldBias, double FieldPerUnitDrive, double DepthRadians)
{
    private float Gain => (float)(FieldPerUnitDrive / LaserModel.NominalDrive);

    /// <summary>
    /// Replaces the in-phase drive with the intensity. The spans are padded to whole vectors; the quadrature may be
    /// empty.
    /// </summary>
    public void Modulate(Span<float> inPhase, ReadOnlySpan<float> quadrature)
    {
        float gain = Gain;
        float depth = (float)DepthRadians;
        Vector<float> bias = new((float)FieldBias);
        Span<Vector<float>> i = Lanes.Of(inPhase);
        ReadOnlySpan<Vector<float>> q = Lanes.Reading(quadrature);
        for (int n = 0; n < i.Length; n++)
        {
            Vector<float> real = bias + SineOverDepth(i[n], depth) * gain;
            Vector<float> imaginary = q.IsEmpty ? default : SineOverDepth(q[n], depth) * gain;
            i[n] = real * real + imaginary * imaginary;
        }
    }

    /// <summary>
    /// For a drive on a subcarrier: replaces its envelope with that of the carrier's beat with it, 2 J1(depth x) /
    /// depth.
    /// The signal's beat with itself falls far outside the receiver's band.
    /// </summary>
    public void ModulateSubcarrier(Span<float> envelope)
    {
        float gain = (float)(2 * FieldBias) * Gain;
        float depth = (float)DepthRadians;
        foreach (ref Vector<float> x in Lanes.Of(envelope))
        {
            Vector<float> square = x * x * (depth * depth);
            x *=
                (
                    Vector<float>.One
                    - square
                        * (1f / 8)
                        * (Vector<float>.One - square * (1f / 24) * (Vector<float>.One - square * (1f / 48)))
                ) * gain;
        }
    }

    // By its series, which is within 2e-4 up to a quarter turn.
    private static Vector<float> SineOverDepth(Vector<float> x, float depth)
    {
        Vector<float> square = x * x * (depth * depth);
        return x
            * (
                Vector<float>.One
                - square
                    * (1f / 6)
                    * (Vector<float>.One - square * (1f / 20) * (Vector<float>.One - square * (1f / 42)))
            );
    }
}
