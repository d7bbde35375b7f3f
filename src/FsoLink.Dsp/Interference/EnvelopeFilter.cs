using System.Numerics;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Keeps what stands out in an envelope's spectrum. So a steady line costs the signal a notch of a few bins, and one
/// that drifts or is modulated costs only as many more as it fills. Frequencies are in cycles per node.
/// </summary>
internal sealed class EnvelopeFilter
{
    public const int FewestNodes = 9;

    // The mean power of five bins is this many times the median by chance about once in a thousand.
    private const float Threshold = 6;
    private const int SmoothingReach = 2;
    private const double FarthestOffset = 0.07;
    private const double RollOffShare = 0.25;

    private readonly Fft[] _transforms;
    private readonly float[] _real;
    private readonly float[] _imaginary;
    private readonly float[] _power;

    public EnvelopeFilter(int mostNodes)
    {
        int longest = SizeFor(mostNodes);
        _transforms = [.. Enumerable.Range(0, int.Log2(longest) + 1).Select(bits => new Fft(1 << bits))];
        _real = new float[longest];
        _imaginary = new float[longest];
        _power = new float[longest];
    }

    /// <summary>The frequency of the strongest component near zero.</summary>
    public double FindOffset(ReadOnlySpan<Complex> means)
    {
        int size = SizeFor(means.Length);
        Array.Clear(_real);
        Array.Clear(_imaginary);
        for (int i = 0; i < means.Length; i++)
        {
            // Welch's taper.
            double place = (i + 0.5) / means.Length;
            Put(i, means[i] * (place * (1 - place)));
        }

        Transform(size);
        int reach = (int)(FarthestOffset * size);
        int peak = 0;
        for (int bin = -reach; bin <= reach; bin++)
        {
            peak = Power(bin, size) > Power(peak, size) ? bin : peak;
        }

        double fraction = PowerSpectra.PeakOffsetBins(Power(peak - 1, size), Power(peak, size), Power(peak + 1, size));
        return (peak + fraction) / size;
    }

    /// <summary>Turns the means under the nodes' triangles into the nodes of the envelope, in place.</summary>
    /// <param name="values">Means in, nodes out.</param>
    /// <param name="offset">The envelope's centre frequency.</param>
    /// <param name="halfBand">Nothing farther than this from the centre is kept.</param>
    public void Apply(Span<Complex> values, double offset, double halfBand)
    {
        int size = SizeFor(values.Length);
        Turn(values, -offset);
        Extend(values, size);
        Transform(size);
        float threshold = Threshold * Ranks.Median(_power.AsSpan(0, size));
        for (int bin = -size / 2; bin < size / 2; bin++)
        {
            double frequency = (double)bin / size;
            double room = (halfBand - Math.Abs(frequency)) / (RollOffShare * halfBand);
            float gain = room > 0 ? WienerGain(bin, size, threshold) : 0;
            if (gain > 0)
            {
                // The triangles overlap, so the least-squares nodes are the means over this response.
                double overlap = (2 + double.CosPi(2 * (frequency + offset))) / 3;
                gain *= (float)(SmoothStep(Math.Min(room, 1)) / (overlap * size));
            }

            _real[bin & (size - 1)] *= gain;
            _imaginary[bin & (size - 1)] *= gain;
        }

        _transforms[int.Log2(size)].Inverse(_real, _imaginary);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = new Complex(_real[i], _imaginary[i]);
        }

        Turn(values, offset);
    }

    private static int SizeFor(int nodes) => (int)BitOperations.RoundUpToPowerOf2((uint)(2 * (nodes - 1)));

    private static double SmoothStep(double share) => share * share * (3 - 2 * share);

    private static void Turn(Span<Complex> values, double cyclesPerNode)
    {
        Complex step = Complex.FromPolarCoordinates(1, 2 * Math.PI * cyclesPerNode);
        Complex phasor = Complex.One;
        for (int i = 0; i < values.Length; i++, phasor *= step)
        {
            values[i] *= phasor;
        }
    }

    private static Complex Mirrored(ReadOnlySpan<Complex> values, int index)
    {
        int period = 2 * (values.Length - 1);
        int folded = index < period ? index : index % period;
        return values[Math.Min(folded, period - folded)];
    }

    // Mirrors each end, and blends the two images, so that the circle has no step.
    private void Extend(ReadOnlySpan<Complex> values, int size)
    {
        for (int i = 0; i < values.Length; i++)
        {
            Put(i, values[i]);
        }

        double sharePerNode = 1.0 / (size - values.Length);
        for (int i = values.Length; i < size; i++)
        {
            double share = SmoothStep((i - values.Length + 0.5) * sharePerNode);
            Put(i, (1 - share) * Mirrored(values, i) + share * Mirrored(values, size - i));
        }
    }

    private float WienerGain(int bin, int size, float threshold)
    {
        float sum = 0;
        for (int near = bin - SmoothingReach; near <= bin + SmoothingReach; near++)
        {
            sum += Power(near, size);
        }

        float noiseShare = threshold * (2 * SmoothingReach + 1) / sum;
        return noiseShare < 1 ? 1 - noiseShare * noiseShare : 0;
    }

    private void Put(int index, Complex value)
    {
        _real[index] = (float)value.Real;
        _imaginary[index] = (float)value.Imaginary;
    }

    private float Power(int bin, int size) => _power[bin & (size - 1)];

    private void Transform(int size)
    {
        _transforms[int.Log2(size)].Forward(_real, _imaginary);
        PowerSpectra.SquareMagnitudes(_real.AsSpan(0, size), _imaginary.AsSpan(0, size), _power.AsSpan(0, size));
    }
}
