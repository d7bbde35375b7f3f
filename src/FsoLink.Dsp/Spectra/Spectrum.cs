namespace FsoLink.Dsp.Spectra;

/// <summary>Welch's average of Hann-windowed spectra.</summary>
[Experimental("FsoLinkInternal")]
public sealed class Spectrum
{
    public const int Length = 512;

    private readonly Fft _fft = new(Length);
    private readonly float[] _window =
    [
        .. Enumerable.Range(0, Length).Select(i => 1 - MathF.Cos(2 * MathF.PI * i / Length)),
    ];
    private readonly float[] _real = new float[Length];
    private readonly float[] _imaginary = new float[Length];
    private readonly double[] _power = new double[Length];
    private bool _isComplex;

    public long Count { get; private set; }

    /// <summary>Frequency in cycles per sample, and power in dB per bin.</summary>
    public IEnumerable<(double Frequency, double Db)> Points =>
        Enumerable
            .Range(
                _isComplex ? -Length / 2 : 0,
                Count == 0 ? 0
                    : _isComplex ? Length
                    : Length / 2 + 1
            )
            .Select(bin =>
                ((double)bin / Length, 10 * Math.Log10(_power[bin & (Length - 1)] / Count / Length / Length + 1e-30))
            );

    public void Clear()
    {
        Array.Clear(_power);
        Count = 0;
    }

    /// <summary>
    /// Takes <see cref="Length"/> samples of a block's first channel, if it has as many from there on.
    /// </summary>
    public void Add(SampleBlock block, int first = 0)
    {
        _isComplex = block.Layout.IsComplex;
        if (first + Length > block.Length)
        {
            return;
        }

        for (int i = 0; i < Length; i++)
        {
            _real[i] = block.Plane(0)[first + i] * _window[i];
            _imaginary[i] = _isComplex ? block.Plane(1)[first + i] * _window[i] : 0;
        }

        _fft.Forward(_real, _imaginary);
        if (float.IsFinite(_real[0] + _imaginary[0]))
        {
            Count++;
            for (int bin = 0; bin < Length; bin++)
            {
                _power[bin] += (double)_real[bin] * _real[bin] + (double)_imaginary[bin] * _imaginary[bin];
            }
        }
    }
}
