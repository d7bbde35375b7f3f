using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>What the searches for lines and for lamps both do with a spectrum.</summary>
internal static class PowerSpectra
{
    public static void FillHann(Span<float> taper)
    {
        for (int i = 0; i < taper.Length; i++)
        {
            taper[i] = 1 - MathF.Cos(2 * MathF.PI * (i + 0.5f) / taper.Length);
        }
    }

    public static void SquareMagnitudes(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary, Span<float> power)
    {
        TensorPrimitives.Multiply(real, real, power);
        TensorPrimitives.MultiplyAdd(imaginary, imaginary, power, power);
    }

    /// <summary>How many bins above its highest one a peak lies, by a parabola through three logarithms.</summary>
    public static double PeakOffsetBins(double below, double peak, double above)
    {
        double offset = 0.5 * Math.Log(above / below) / Math.Log(peak * peak / (above * below));
        return double.IsFinite(offset) ? Math.Clamp(offset, -0.5, 0.5) : 0;
    }

    /// <summary>
    /// Divides a spectrum by its floor. That is the highest quantile of a band and its two neighbours, so that the
    /// edge of a signal's band does not stand out.
    /// </summary>
    public static void DivideByFloor(ReadOnlySpan<float> power, int bandBins, double quantile, Span<float> prominence)
    {
        Span<float> floors = stackalloc float[power.Length / bandBins];
        for (int band = 0; band < floors.Length; band++)
        {
            floors[band] = Ranks.Quantile(power.Slice(band * bandBins, bandBins), quantile);
        }

        for (int band = 0; band < floors.Length; band++)
        {
            float neighbours = Math.Max(floors[Math.Max(band - 1, 0)], floors[Math.Min(band + 1, floors.Length - 1)]);
            float floor = Math.Max(floors[band], neighbours);
            float scale = float.IsNormal(floor) ? 1 / floor : 0;
            int first = band * bandBins;
            TensorPrimitives.Multiply(power.Slice(first, bandBins), scale, prominence.Slice(first, bandBins));
        }
    }
}
