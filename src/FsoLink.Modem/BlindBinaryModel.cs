using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem;

/// <summary>y = h x + n for a receiver that does not know h, and averages each likelihood over what h may be.</summary>
/// <param name="Known">The same channel with h known.</param>
/// <param name="IsOnOff">Whether x is 0 or 2, as opposed to 1 or -1. With h unknown these differ.</param>
/// <param name="LikelyGains">Values of h that the receiver holds equally likely. Just one is a fixed threshold.</param>
[Experimental("FsoLinkInternal")]
public sealed record BlindBinaryModel(BinarySymbolModel Known, bool IsOnOff, float[] LikelyGains) : ISymbolModel
{
    // The table spans this many standard deviations of the noise each way. A sample beyond it leaves no doubt.
    private const int ReachSigmas = 12;
    private const int StepsPerSigma = 16;
    private const int HalfSteps = ReachSigmas * StepsPerSigma;
    private const float LargestLlr = 64;

    public double SnrAtUnitCodedBitEnergy => Known.SnrAtUnitCodedBitEnergy;

    public int SamplesPerFade => Known.SamplesPerFade;

    private float ZeroLevel => IsOnOff ? 0 : 1;

    private float OneLevel => IsOnOff ? 2 : -1;

    public ISymbolLink CreateLink(int bits) => new Link(this, bits);

    // The LLR at each step of y / sigma, from -ReachSigmas up.
    private float[] Tabulate(double snr)
    {
        double[] zero = Density(ZeroLevel * Math.Sqrt(snr));
        double[] one = Density(OneLevel * Math.Sqrt(snr));
        float[] llrs =
        [
            .. zero.Zip(one, (p0, p1) => (float)Math.Clamp(Math.Log(p0) - Math.Log(p1), -LargestLlr, LargestLlr)),
        ];

        // The ends stand for all samples beyond them.
        float highest = MathF.CopySign(LargestLlr, ZeroLevel - OneLevel);
        llrs[0] = -highest;
        llrs.AsSpan(2 * HalfSteps).Fill(highest);
        return llrs;
    }

    // The histogram of h x / sigma, blurred by the noise. It is never zero, so that its logarithm is finite.
    private double[] Density(double levelSigmas)
    {
        const int Middle = 2 * HalfSteps;
        var masses = new double[2 * Middle + 2];
        foreach (float gain in LikelyGains)
        {
            double place = Math.Clamp(gain * levelSigmas * StepsPerSigma + Middle, 0, 2 * Middle);
            int below = (int)place;
            masses[below] += below + 1 - place;
            masses[below + 1] += place - below;
        }

        var density = new double[2 * HalfSteps + 2];
        for (int step = 0; step < density.Length; step++)
        {
            density[step] = double.Epsilon;
            for (int bin = 0; bin < masses.Length; bin++)
            {
                double sigmas = (double)(step + HalfSteps - bin) / StepsPerSigma;
                density[step] += masses[bin] * Math.Exp(-sigmas * sigmas / 2);
            }
        }

        return density;
    }

    private sealed class Link(BlindBinaryModel model, int fadeCount) : ISymbolLink
    {
        private double _tabulatedSnr = double.NaN;
        private float[] _table = [];

        public int Fades => fadeCount;

        public void Transmit(
            ReadOnlySpan<ulong> bits,
            ReadOnlySpan<float> fades,
            double snr,
            VectorRandom noise,
            Span<float> llrs
        )
        {
            ReadOnlySpan<float> levels =
            [
                model.ZeroLevel * (float)Math.Sqrt(snr),
                model.OneLevel * (float)Math.Sqrt(snr),
            ];
            noise.FillGaussian(llrs);
            for (int i = 0; i < llrs.Length; i++)
            {
                llrs[i] += fades[i] * levels[PackedBits.Get(bits, i) ? 1 : 0];
            }

            if (model.LikelyGains is [var gain])
            {
                Threshold(llrs, gain * levels[0], gain * levels[1]);
            }
            else
            {
                LookUp(llrs, snr);
            }
        }

        private static void Threshold(Span<float> sigmas, float zero, float one)
        {
            TensorPrimitives.Subtract(sigmas, (zero + one) / 2, sigmas);
            TensorPrimitives.Multiply(sigmas, zero - one, sigmas);
        }

        private void LookUp(Span<float> sigmas, double snr)
        {
            if (snr != _tabulatedSnr)
            {
                _table = model.Tabulate(snr);
                _tabulatedSnr = snr;
            }

            foreach (ref float value in sigmas)
            {
                float place = float.ClampNative(value * StepsPerSigma + HalfSteps, 0, 2 * HalfSteps);
                int below = (int)place;
                value = _table[below] + (place - below) * (_table[below + 1] - _table[below]);
            }
        }
    }
}
