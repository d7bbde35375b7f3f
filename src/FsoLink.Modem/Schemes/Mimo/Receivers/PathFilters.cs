using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FsoLink.Dsp.Filters;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// For each stream and laser, a long filter with taps half a slot apart that gives that laser's slots at its own
/// timing. They are the MMSE filters for the <see cref="PathResponses"/>, worked out one frequency at a time.
/// </summary>
internal sealed class PathFilters
{
    private const int Bins = 64;
    private const int Phases = 2;

    // Undoing an echo takes earlier slots, so most taps lie before the slot that they give.
    private const int FirstTap = -40;

    // The two phases' noise is the same at low frequencies. This keeps the filters from counting on that.
    private const double NoiseLoading = 0.05;

    // A filter must also leave the pilots whole, however little the data varies.
    private const double LeastDriveVariance = 0.25;

    // A tap is dropped if what it passes is under this share of the filter's noise.
    private const float NegligibleShare = 0.003f;

    private readonly SlotSamples _samples;
    private readonly PathResponses _responses;
    private readonly Aim _aim;
    private readonly int _lasers;
    private readonly double _driveVariance;
    private readonly Fft _fft = new(Bins);
    private readonly float[] _real = new float[Bins];
    private readonly float[] _imaginary = new float[Bins];

    // By stream, laser, phase and bin: the response H, then H' over the noise, then the filter.
    private readonly Spectra _spectra;
    private readonly Spectra _filters;

    // By stream x lasers + laser.
    private readonly float[][] _taps;
    private readonly int[][] _offsets;
    private readonly int[] _tapCounts;
    private long _version = -1;

    public PathFilters(SlotScheme scheme, SlotSamples samples, PathResponses responses, Aim aim)
    {
        _samples = samples;
        _responses = responses;
        _aim = aim;
        _lasers = scheme.Code.Lasers;
        _driveVariance = Math.Max(scheme.DriveVariance, LeastDriveVariance);
        _spectra = new Spectra(samples.Streams, _lasers);
        _filters = new Spectra(samples.Streams, _lasers);
        _tapCounts = new int[samples.Streams * _lasers];
        _taps = Array.ConvertAll(_tapCounts, _ => new float[Phases * Bins]);
        _offsets = Array.ConvertAll(_tapCounts, _ => new int[Phases * Bins]);
    }

    internal enum Aim
    {
        /// <summary>The sum of a laser's filters over all streams also cancels the other laser.</summary>
        AllPaths,

        /// <summary>
        /// Each filter undoes its own path and lets the other laser through, so no fade can outdate it.
        /// </summary>
        EachPath,
    }

    public PathResponses Responses => _responses;

    public void Apply(int stream, int laser, Span<float> body)
    {
        if (_version != _responses.Version)
        {
            _version = _responses.Version;
            Design();
        }

        int path = stream * _lasers + laser;
        Fir.Correlate(
            _samples.From(stream, FirstTap),
            _taps[path].AsSpan(0, _tapCounts[path]),
            _offsets[path],
            0,
            body
        );
    }

    private void Design()
    {
        for (int path = 0; path < _tapCounts.Length; path++)
        {
            (int stream, int laser) = Math.DivRem(path, _lasers);
            Transform(stream, laser);
            Match(stream, laser);
        }

        for (int laser = 0; _aim == Aim.EachPath && laser < _lasers; laser++)
        {
            InvertEachPath(laser);
        }

        for (int bin = 0; _aim == Aim.AllPaths && bin < Bins; bin++)
        {
            InvertAllPaths(bin);
        }

        for (int path = 0; path < _tapCounts.Length; path++)
        {
            MakeTaps(path / _lasers, path % _lasers);
        }
    }

    private void Transform(int stream, int laser)
    {
        for (int phase = 0; phase < Phases; phase++)
        {
            Array.Clear(_real);
            Array.Clear(_imaginary);
            for (int lag = PathResponses.FirstLag; lag < PathResponses.FirstLag + PathResponses.Lags; lag++)
            {
                _real[lag & (Bins - 1)] = _responses.Tap(stream, laser, phase, lag);
            }

            _fft.Forward(_real, _imaginary);
            for (int bin = 0; bin < Bins; bin++)
            {
                _spectra[stream, laser, phase, bin] = new Complex(_real[bin], _imaginary[bin]);
            }
        }
    }

    // H' N^-1. A slot's noise is half that of each instant beside it, so N = [1, c; c*, 1] with c = (1 + e^jw) / 2.
    private void Match(int stream, int laser)
    {
        const double Diagonal = 1 + NoiseLoading;
        double noise = _responses.NoiseVariance(stream);
        Complex step = Complex.FromPolarCoordinates(1, 2 * Math.PI / Bins);
        Complex turn = Complex.One;
        for (int bin = 0; bin < Bins; bin++, turn *= step)
        {
            Complex shared = (1 + turn) / 2;
            double scale = noise > 0 ? 1 / (noise * (Diagonal * Diagonal - shared.Power())) : 0;
            Complex onTime = Complex.Conjugate(_spectra[stream, laser, 0, bin]);
            Complex between = Complex.Conjugate(_spectra[stream, laser, 1, bin]);
            _filters[stream, laser, 0, bin] = (onTime * Diagonal - between * Complex.Conjugate(shared)) * scale;
            _filters[stream, laser, 1, bin] = (between * Diagonal - onTime * shared) * scale;
        }
    }

    // What one laser's filter gives for a laser's drive.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Complex Passed(int stream, int filter, int laser, int bin) =>
        _filters[stream, filter, 0, bin].Times(_spectra[stream, laser, 0, bin])
        + _filters[stream, filter, 1, bin].Times(_spectra[stream, laser, 1, bin]);

    private double MeanSnr(int stream, int laser)
    {
        double sum = 0;
        for (int bin = 0; bin < Bins; bin++)
        {
            sum += Passed(stream, laser, laser, bin).Real;
        }

        return sum / Bins;
    }

    // All of a laser's paths give up on the same weak frequencies, so that the other laser looks alike through each.
    private void InvertEachPath(int laser)
    {
        double totalSnr = 0;
        for (int stream = 0; stream < _samples.Streams; stream++)
        {
            totalSnr += MeanSnr(stream, laser);
        }

        for (int stream = 0; stream < _samples.Streams; stream++)
        {
            double loading = MeanSnr(stream, laser) / (totalSnr * _driveVariance);
            for (int bin = 0; bin < Bins; bin++)
            {
                double scale = loading > 0 ? 1 / (Passed(stream, laser, laser, bin).Real + loading) : 0;
                _filters[stream, laser, 0, bin] *= scale;
                _filters[stream, laser, 1, bin] *= scale;
            }
        }
    }

    // (H' N^-1 H + I / variance)^-1 H' N^-1, for two lasers.
    private void InvertAllPaths(int bin)
    {
        double first = 1 / _driveVariance;
        double second = first;
        Complex cross = 0;
        for (int stream = 0; stream < _samples.Streams; stream++)
        {
            first += Passed(stream, 0, 0, bin).Real;
            second += Passed(stream, 1, 1, bin).Real;
            cross += Passed(stream, 0, 1, bin);
        }

        double scale = 1 / (first * second - cross.Power());
        for (int stream = 0; stream < _samples.Streams; stream++)
        {
            for (int phase = 0; phase < Phases; phase++)
            {
                Complex matched1 = _filters[stream, 0, phase, bin];
                Complex matched2 = _filters[stream, 1, phase, bin];
                _filters[stream, 0, phase, bin] = (matched1 * second - matched2 * cross) * scale;
                _filters[stream, 1, phase, bin] = (matched2 * first - matched1 * Complex.Conjugate(cross)) * scale;
            }
        }
    }

    private void MakeTaps(int stream, int laser)
    {
        int path = stream * _lasers + laser;
        Span<float> taps = _taps[path];
        for (int phase = 0; phase < Phases; phase++)
        {
            for (int bin = 0; bin < Bins; bin++)
            {
                _real[bin] = (float)_filters[stream, laser, phase, bin].Real;
                _imaginary[bin] = (float)_filters[stream, laser, phase, bin].Imaginary;
            }

            _fft.Forward(_real, _imaginary);
            for (int tap = 0; tap < Bins; tap++)
            {
                taps[phase * Bins + tap] = _real[(FirstTap + tap) & (Bins - 1)] / Bins;
            }
        }

        double signal = Math.Pow(_responses.Gain(stream, 0), 2) + Math.Pow(_responses.Gain(stream, _lasers - 1), 2);
        double noise = _responses.NoiseVariance(stream);
        double negligible = NegligibleShare * TensorPrimitives.SumOfSquares(taps) * noise / (signal + noise);
        int kept = 0;
        for (int tap = 0; tap < taps.Length; tap++)
        {
            if (taps[tap] * taps[tap] > negligible)
            {
                taps[kept] = taps[tap];
                _offsets[path][kept] = tap / Bins * _samples.RowLength + tap % Bins;
                kept++;
            }
        }

        _tapCounts[path] = kept;
    }

    // An array of four dimensions would cost a call for each element.
    private readonly struct Spectra(int streams, int lasers)
    {
        private readonly Complex[] _values = new Complex[streams * lasers * Phases * Bins];

        public ref Complex this[int stream, int laser, int phase, int bin]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => ref _values[((stream * lasers + laser) * Phases + phase) * Bins + bin];
        }
    }
}
