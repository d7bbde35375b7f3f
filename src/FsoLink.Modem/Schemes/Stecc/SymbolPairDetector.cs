using System.Numerics;
using FsoLink.Coding;

namespace FsoLink.Modem.Schemes.Stecc;

/// <summary>
/// Detects the two QAM symbols of one time slot, given priors on their bits: the first laser's, then the second's, each
/// with I's before Q's.
/// </summary>
internal sealed class SymbolPairDetector(int bitsPerSymbol, bool exact)
{
    // Beyond this a bit is certain, and its exponential could overflow.
    private const float CertainLlr = 30;

    private readonly int _axisBits = bitsPerSymbol / 2;
    private readonly float[] _levels =
    [
        .. Enumerable
            .Range(0, 1 << (bitsPerSymbol / 2))
            .Select(index => 2 * index + 1 - (1 << (bitsPerSymbol / 2)))
            .OrderBy(level => Qam.Label(level, bitsPerSymbol / 2))
            .Select(level => (float)level),
    ];

    private readonly Vector<float>[] _axes = new Vector<float>[4 << (bitsPerSymbol / 2)];

    /// <summary>The log-likelihood, with its prior, of every pair.</summary>
    public void Tabulate(
        ReadOnlySpan<Vector<float>> values,
        ReadOnlySpan<Vector<float>> priors,
        Span<Vector<float>> table
    )
    {
        for (int axis = 0; axis < 4; axis++)
        {
            Score(axis, values[axis], values[4 + axis / 2], priors);
        }

        int count = _levels.Length;
        int next = 0;
        for (int second = 0; second < count * count; second++)
        {
            // The cross term is Re(conj(first) G12 second).
            float real = _levels[second & (count - 1)];
            float imaginary = _levels[second >> _axisBits];
            Vector<float> onReal = values[6] * real - values[7] * imaginary;
            Vector<float> onImaginary = values[6] * imaginary + values[7] * real;
            Vector<float> own = _axes[2 * count + (second & (count - 1))] + _axes[3 * count + (second >> _axisBits)];
            for (int q = 0; q < count; q++)
            {
                Vector<float> rest = own + _axes[count + q] - onImaginary * _levels[q];
                for (int i = 0; i < count; i++)
                {
                    table[next++] = rest + _axes[i] - onReal * _levels[i];
                }
            }
        }
    }

    /// <summary>
    /// The MMSE interference canceller: takes the other symbol as Gaussian, with the mean and variance of its prior.
    /// The LLRs include the priors.
    /// </summary>
    public void Cancel(ReadOnlySpan<Vector<float>> values, ReadOnlySpan<Vector<float>> priors, Span<Vector<float>> llrs)
    {
        for (int laser = 0; laser < 2; laser++)
        {
            int other = 1 - laser;
            (Vector<float> meanReal, Vector<float> varianceReal) = MeanAndVariance(priors[(2 * other * _axisBits)..]);
            (Vector<float> meanImaginary, Vector<float> varianceImaginary) = MeanAndVariance(
                priors[((2 * other + 1) * _axisBits)..]
            );
            Vector<float> variance = (varianceReal + varianceImaginary) * 0.5f;
            Vector<float> gain = values[4 + other];
            Vector<float> mmseGain = variance / (Vector<float>.One + variance * gain);
            Vector<float> real = meanReal + mmseGain * (values[2 * other] - gain * meanReal);
            Vector<float> imaginary = meanImaginary + mmseGain * (values[2 * other + 1] - gain * meanImaginary);
            Vector<float> crossReal = values[6];
            Vector<float> crossImaginary = laser == 0 ? values[7] : -values[7];
            Vector<float> residualGain = Vector.MaxNative(
                values[4 + laser] - mmseGain * (crossReal * crossReal + crossImaginary * crossImaginary),
                Vector<float>.Zero
            );
            SoftMath.BitLlrs(
                Score(
                    2 * laser,
                    values[2 * laser] - crossReal * real + crossImaginary * imaginary,
                    residualGain,
                    priors
                ),
                exact,
                llrs[(2 * laser * _axisBits)..]
            );
            SoftMath.BitLlrs(
                Score(
                    2 * laser + 1,
                    values[2 * laser + 1] - crossReal * imaginary - crossImaginary * real,
                    residualGain,
                    priors
                ),
                exact,
                llrs[((2 * laser + 1) * _axisBits)..]
            );
        }
    }

    private static Vector<float> MeanSign(Vector<float> llr) =>
        Vector<float>.One - new Vector<float>(2) / (Vector<float>.One + Vector.Exp(SoftMath.Limit(llr, CertainLlr)));

    // Of one axis. With two bits its level is s0 (2 - s1).
    private (Vector<float> Mean, Vector<float> Variance) MeanAndVariance(ReadOnlySpan<Vector<float>> priors)
    {
        Vector<float> inner = _axisBits == 1 ? Vector<float>.One : MeanSign(priors[1]);
        Vector<float> mean = MeanSign(priors[0]) * (new Vector<float>(2) - inner);
        return (mean, Vector.MaxNative(new Vector<float>(5) - inner * 4 - mean * mean, Vector<float>.Zero));
    }

    private Span<Vector<float>> Score(
        int axis,
        Vector<float> matched,
        Vector<float> gain,
        ReadOnlySpan<Vector<float>> priors
    )
    {
        Span<Vector<float>> scores = _axes.AsSpan(axis * _levels.Length, _levels.Length);
        for (int label = 0; label < scores.Length; label++)
        {
            Vector<float> score = (matched - gain * (_levels[label] / 2)) * _levels[label];
            for (int bit = 0; bit < _axisBits; bit++)
            {
                score -= priors[axis * _axisBits + bit] * (label >> bit & 1);
            }

            scores[label] = score;
        }

        return scores;
    }
}
