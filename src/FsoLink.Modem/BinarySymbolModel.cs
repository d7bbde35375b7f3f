using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem;

/// <summary>
/// y = h x + n with x of 0 or 2, so LLR = 2 h (h - y) / sigma^2 (Cao et al., eqs. 1 and 2, at a mean intensity of one).
/// With h known, h - y is h (+-1) - n, so BPSK is the same channel.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record BinarySymbolModel(int SamplesPerFade, int Fades = 0) : ISymbolModel, ISymbolLink
{
    public double SnrAtUnitCodedBitEnergy { get; init; } = 2;

    public ISymbolLink CreateLink(int bits) => this with { Fades = bits };

    public void Transmit(
        ReadOnlySpan<ulong> bits,
        ReadOnlySpan<float> fades,
        double snr,
        VectorRandom noise,
        Span<float> llrs
    )
    {
        const int Stretch = 512;
        Span<float> signs = stackalloc float[Stretch];
        float sigma = (float)Math.Sqrt(1 / snr);
        float scale = (float)(2 * snr);
        noise.FillGaussian(llrs);
        for (int done = 0; done < llrs.Length; done += Stretch)
        {
            Span<float> values = llrs.Slice(done, Math.Min(Stretch, llrs.Length - done));
            Antipodal.FromBits(bits[(done / 64)..], 1, signs[..values.Length]);
            Span<Vector<float>> vectors = Lanes.Of(values);
            ReadOnlySpan<Vector<float>> h = Lanes.Reading(fades[done..]);
            ReadOnlySpan<Vector<float>> s = Lanes.Reading(signs);
            for (int i = 0; i < vectors.Length; i++)
            {
                vectors[i] = h[i] * scale * (h[i] * s[i] + vectors[i] * sigma);
            }

            for (int i = vectors.Length * Vector<float>.Count; i < values.Length; i++)
            {
                values[i] = fades[done + i] * scale * (fades[done + i] * signs[i] + values[i] * sigma);
            }
        }
    }
}
