using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// How a variant turns its unit-variance signal into light with a mean of one, and what that does to the subcarriers.
/// </summary>
internal sealed class OfdmOptics
{
    private readonly OfdmSettings _settings;
    private readonly Lazy<float> _distortion;

    public OfdmOptics(OfdmGrid grid)
    {
        _settings = grid.Settings;
        double bias = _settings.Bias;
        double clip = _settings.Clip;
        double unclippedShare = Integrate(-bias, clip, _ => 1);
        if (_settings.Variant == OfdmVariant.Unclipped)
        {
            // The bias is the carrier's amplitude over the signal field's rms. A single sideband has half its power in
            // I.
            double signal = 1 / Math.Sqrt(1 + bias * bias);
            Offset = bias * signal;
            Scale = _settings.SingleSideband ? signal / Math.Sqrt(2) : signal;
            Gain = 2 * Offset * Scale * Integrate(-clip, clip, _ => 1);
            Lowest = -clip;
        }
        else
        {
            // Bussgang: clipping scales the signal by the chance of not clipping.
            Scale = 1 / (Integrate(-bias, clip, s => s + bias) + (bias + clip) * Integrate(clip, clip + 10, _ => 1));
            Offset = bias * Scale;
            Gain = unclippedShare * Scale;
            Lowest = -bias;
        }

        _distortion = new(() => MeasureDistortion(grid));
    }

    /// <summary>The intensity, or the field, is Offset + Scale s.</summary>
    public double Offset { get; }

    public double Scale { get; }

    /// <summary>The lower rail, in standard deviations of the signal.</summary>
    public double Lowest { get; }

    /// <summary>The useful signal's rms in the light, so that Es/N0 is its square times the SNR.</summary>
    public double Gain { get; }

    /// <summary>
    /// The clipping noise, and the signal's beat with itself, that fall on a subcarrier, over the signal's power there.
    /// </summary>
    public float Distortion => _distortion.Value;

    public bool IsField => _settings.Variant == OfdmVariant.Unclipped;

    public bool HasQuadrature => IsField && _settings.SingleSideband;

    /// <summary>Replaces the signal with the light of an ideal modulator.</summary>
    public void ToIntensity(Span<float> real, ReadOnlySpan<float> imaginary)
    {
        Vector<float> low = new((float)Lowest);
        Vector<float> high = new((float)_settings.Clip);
        Vector<float> offset = new((float)Offset);
        Vector<float> scale = new((float)Scale);
        Span<Vector<float>> i = Lanes.Of(real);
        ReadOnlySpan<Vector<float>> q = Lanes.Reading(imaginary);
        bool isField = IsField;
        for (int n = 0; n < i.Length; n++)
        {
            Vector<float> inPhase = offset + scale * Vector.ClampNative(i[n], low, high);
            Vector<float> quadrature = q.IsEmpty ? default : scale * Vector.ClampNative(q[n], low, high);
            i[n] = isField ? inPhase * inPhase + quadrature * quadrature : inPhase;
        }
    }

    // Against the standard normal density, by the midpoint rule.
    private static double Integrate(double from, double to, Func<double, double> function)
    {
        const int Steps = 4000;
        double step = (to - from) / Steps;
        return Enumerable
                .Range(0, Steps)
                .Select(i => from + (i + 0.5) * step)
                .Sum(s => function(s) * Math.Exp(-s * s / 2))
            * step
            / Math.Sqrt(2 * Math.PI);
    }

    // How much of it lands in the band depends on the whole layout, so it is measured on random symbols.
    private float MeasureDistortion(OfdmGrid grid)
    {
        const int Symbols = 64;
        int count = grid.Subcarriers.Length;
        int length = _settings.TransformLength;
        int batchSize = OfdmTransform.BatchSize;
        Cells sent = new(count, Symbols);
        Cells received = new(count, Symbols);
        var random = new SplitMix64(0);
        for (int index = 0; index < count; index++)
        {
            Antipodal.FromBits([random.Next()], MathF.Sqrt(0.5f), sent.Real(index));
            Antipodal.FromBits([random.Next()], MathF.Sqrt(0.5f), sent.Imaginary(index));
        }

        var transform = new OfdmTransform(grid);
        float[] real = new float[batchSize * length];
        float[] imaginary = new float[HasQuadrature ? real.Length : 0];
        for (int first = 0; first < Symbols; first += batchSize)
        {
            transform.Synthesize(sent, first, real, imaginary);
            ToIntensity(real, imaginary);
            TensorPrimitives.Divide(real, (float)Gain, real);
            transform.Analyze(real, [.. Enumerable.Range(0, batchSize).Select(lane => lane * length)], received, first);
        }

        double errorEnergy = 0;
        for (int index = 0; index < count; index++)
        {
            errorEnergy += Math.Pow(TensorPrimitives.Distance(sent.Real(index), received.Real(index)), 2);
            errorEnergy += Math.Pow(TensorPrimitives.Distance(sent.Imaginary(index), received.Imaginary(index)), 2);
        }

        return (float)(errorEnergy / count) / Symbols;
    }
}
