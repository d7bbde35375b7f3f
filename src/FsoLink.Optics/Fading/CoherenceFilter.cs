using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.IntegralTransforms;

namespace FsoLink.Optics.Fading;

/// <summary>
/// Taps that turn white noise into a Gaussian process with autocorrelation exp(-(t / tau)^(5/3)). The process is slow,
/// so it is drawn on a grid of 32 to 64 points per coherence time.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class CoherenceFilter
{
    private const int GridPointsPerCoherence = 32;
    private const int ReachInCoherenceTimes = 4;
    private const int TransformLength = 2048;

    /// <param name="coherenceSteps">Tau, in samples or symbols.</param>
    public CoherenceFilter(double coherenceSteps)
    {
        StepsPerGridPoint = Math.Max(1, (long)(coherenceSteps / GridPointsPerCoherence));
        double tau = coherenceSteps / StepsPerGridPoint;
        var spectrum = new Complex[TransformLength];
        for (int i = 0; i < spectrum.Length; i++)
        {
            spectrum[i] = Math.Exp(-Math.Pow(Math.Min(i, TransformLength - i) / tau, 5.0 / 3));
        }

        Fourier.Forward(spectrum);
        spectrum = Array.ConvertAll(spectrum, power => (Complex)Math.Sqrt(Math.Max(power.Real, 0)));
        Fourier.Inverse(spectrum);
        int reach = (int)Math.Ceiling(ReachInCoherenceTimes * tau);
        Taps = [.. Enumerable.Range(-reach, 2 * reach + 1).Select(lag => (float)spectrum[Math.Abs(lag)].Real)];
        TensorPrimitives.Divide(Taps, TensorPrimitives.Norm(Taps), Taps);
    }

    internal long StepsPerGridPoint { get; }

    internal float[] Taps { get; }
}
