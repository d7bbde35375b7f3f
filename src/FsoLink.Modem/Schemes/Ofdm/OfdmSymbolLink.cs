using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>Carries blocks by <see cref="OfdmSymbolModel"/>.</summary>
[Experimental("FsoLinkInternal")]
public sealed class OfdmSymbolLink(OfdmGrid grid, FadeMoments? assumed = null) : ISymbolLink
{
    private const float LargestLlr = 1e4f;

    private readonly OfdmOptics _optics = new(grid);
    private readonly OfdmTransform _transform = new(grid);
    private readonly Cells _cells = grid.NewCells();
    private readonly float[] _signs = grid.NewSigns();
    private readonly float[] _llrs = new float[grid.PaddedBits];
    private readonly float[] _training = new float[2 * grid.Subcarriers.Length];
    private readonly float[] _light = new float[OfdmTransform.BatchSize * grid.Settings.TransformLength];
    private readonly float[] _other = new float[OfdmTransform.BatchSize * grid.Settings.TransformLength];
    private readonly float[] _gains = new float[grid.Stride];
    private readonly float[] _noise = new float[grid.Stride];
    private readonly float[] _flat = [.. grid.Subcarriers.Select(_ => 1f)];
    private readonly int[] _starts =
    [
        .. Enumerable.Range(0, OfdmTransform.BatchSize).Select(lane => lane * grid.Settings.TransformLength),
    ];

    public int Fades => grid.DataSymbols * grid.Settings.SymbolSamples;

    public void Transmit(
        ReadOnlySpan<ulong> bits,
        ReadOnlySpan<float> fades,
        double snr,
        VectorRandom noise,
        Span<float> llrs
    )
    {
        Carry(bits, fades, snr, noise);
        grid.Demap(_cells, _gains, _flat, _noise, _optics.Distortion, LargestLlr, _llrs);
        _llrs.AsSpan(0, llrs.Length).CopyTo(llrs);
    }

    /// <summary>For pictures: the data cells as they leave, and as they arrive over the gain of still air.</summary>
    public (Complex Sent, Complex Received)[] Cells(ulong[] bits, float[] fades, double snr, VectorRandom noise)
    {
        IEnumerable<Complex> Data(double gain) =>
            from carrier in grid.Subcarriers.Index()
            where carrier.Item.Bits > 0
            from symbol in Enumerable.Range(0, grid.DataSymbols)
            select new Complex(_cells.Real(carrier.Index)[symbol], _cells.Imaginary(carrier.Index)[symbol]) / gain;
        grid.Map(bits, _training, _signs, _cells);
        Complex[] sent = [.. Data(1)];
        Carry(bits, fades, snr, noise);
        return [.. sent.Zip(Data(_optics.Gain))];
    }

    private void Carry(ReadOnlySpan<ulong> bits, ReadOnlySpan<float> fades, double snr, VectorRandom noise)
    {
        int length = grid.Settings.TransformLength;
        double samplesPerDimension = length / (2.0 * grid.Subcarriers.Length);
        grid.Map(bits, _training, _signs, _cells);
        for (int first = 0; first < grid.DataSymbols; first += OfdmTransform.BatchSize)
        {
            Span<float> quadrature = _optics.HasQuadrature ? _other : [];
            _transform.Synthesize(_cells, first, _light, quadrature);
            _optics.ToIntensity(_light, quadrature);
            for (int symbol = first; symbol < Math.Min(first + OfdmTransform.BatchSize, grid.DataSymbols); symbol++)
            {
                Span<float> light = _light.AsSpan((symbol - first) * length, length);
                Span<float> draws = _other.AsSpan(0, length);
                ReadOnlySpan<float> fade = fades.Slice(symbol * grid.Settings.SymbolSamples, length);
                (float mean, float variance, float white) = assumed ?? FadeMoments.Of(fade);
                _gains[symbol] = mean * (float)_optics.Gain;
                _noise[symbol] = (float)(
                    1 / snr
                    + white * TensorPrimitives.SumOfSquares(light) / length / samplesPerDimension
                    + (variance - white) * _optics.Gain * _optics.Gain
                );
                noise.FillGaussian(draws);
                TensorPrimitives.Multiply(light, fade, light);
                TensorPrimitives.MultiplyAdd(draws, (float)Math.Sqrt(samplesPerDimension / snr), light, light);
            }

            _transform.Analyze(_light, _starts, _cells, first);
        }
    }
}
