using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Dsp.Filters;
using FsoLink.Dsp.Spectra;
using FsoLink.Modem;
using FsoLink.Modem.Sync;

namespace FsoLink.Runtime.Calibration;

/// <summary>
/// The gain at one frequency, relative to the strongest, and the phase that the delay does not explain.
/// </summary>
[Experimental("FsoLinkInternal")]
public readonly record struct ResponsePoint(double CyclesPerSample, double GainDb, double PhaseDegrees = 0);

/// <summary>
/// The burst that finds the delay and the frequency response: a comb of tones, a marker, and the comb again.
/// </summary>
internal static class Sounding
{
    private const int Period = 2048;
    private const int LeadPeriods = 4;
    private const int MeasuredPeriods = 48;
    private const int MarkerSamples = 8192;
    private const int HighestBin = Period * 45 / 100;

    // Every eighth bin is left empty, and shows the noise and distortion beside its neighbours.
    private const int Group = 8;

    // Noise reaches about 5.5 sigma in the longest echo.
    private const double DetectionSigmas = 10;

    private static readonly float[] Marker = RandomSigns(MarkerSamples, samplesPerSign: 1);
    private static readonly float[] Comb = MakeComb();

    /// <summary>With a peak of one.</summary>
    public static float[] Burst =>
        [
            .. Enumerable.Repeat(Comb, LeadPeriods).SelectMany(period => period),
            .. Marker,
            .. Enumerable.Repeat(Comb, MeasuredPeriods + 2).SelectMany(period => period),
        ];

    public static float[] RandomSigns(int samples, int samplesPerSign)
    {
        var bits = new ulong[PackedBits.Words(samples)];
        new SplitMix64((ulong)samples).Fill(bits);
        var signs = new float[samples / samplesPerSign];
        Antipodal.FromBits(bits, 1, signs);
        return [.. signs.SelectMany(sign => Enumerable.Repeat(sign, samplesPerSign))];
    }

    /// <summary>The echo as a real waveform with no mean, at baseband or from a subcarrier.</summary>
    public static float[] ToWaveform(Echo echo)
    {
        float[] real = echo.Samples.Real(0).ToArray();
        float[] window = new float[CarrierRecovery.WindowSamples];
        float[] imaginary = new float[window.Length];
        var carrier = new CarrierRecovery();
        for (int start = 0; echo.Samples.Layout.IsComplex && start < real.Length; start += window.Length)
        {
            int count = Math.Min(window.Length, real.Length - start);
            real.AsSpan(start, count).CopyTo(window);
            echo.Samples.Plane(1).Slice(start, count).CopyTo(imaginary);
            carrier.Recover(window, imaginary, count);
            window.AsSpan(0, count).CopyTo(real.AsSpan(start));
        }

        TensorPrimitives.Subtract(real, (float)real.Average(sample => (double)sample), real);
        return real;
    }

    /// <summary>Where the burst starts, to a fraction of a sample. Null if it is not there.</summary>
    public static double? Locate(float[] waveform)
    {
        float[] scores = CorrelateWithMarker(waveform);
        int peak = TensorPrimitives.IndexOfMaxMagnitude(scores);
        int start = peak - LeadPeriods * Period;
        if (
            start < 0
            || start + Burst.Length > waveform.Length
            || !(Math.Abs(scores[peak]) > DetectionSigmas * TensorPrimitives.Norm(waveform.AsSpan(peak, MarkerSamples)))
        )
        {
            return null;
        }

        const int Taps = 16;
        const int Steps = 100;
        float Height(double at) =>
            Math.Abs(
                TensorPrimitives.Dot(
                    scores.AsSpan((int)at - (Taps / 2 - 1), Taps),
                    FractionalDelay.Design(Taps, at % 1)
                )
            );
        return Enumerable.Range(-Steps, 2 * Steps).Select(step => peak + (double)step / Steps).MaxBy(Height)
            - LeadPeriods * Period;
    }

    /// <summary>Averages power, not amplitude, so that the two clocks may drift apart meanwhile.</summary>
    public static (ResponsePoint[] Response, double SignalToDistortionDb) Measure(float[] waveform, double burstStart)
    {
        var fft = new Fft(Period);
        int firstSample = (int)burstStart + MarkerSamples + (LeadPeriods + 1) * Period;
        Complex[][] spectra =
        [
            .. Enumerable
                .Range(0, MeasuredPeriods)
                .Select(period => Tones(fft, waveform.AsSpan(firstSample + period * Period, Period))),
        ];
        double[] power =
        [
            .. Enumerable.Range(0, HighestBin).Select(bin => spectra.Sum(tones => Math.Pow(tones[bin].Magnitude, 2))),
        ];

        // The delay was measured at the marker's middle.
        double periodsToFirst = MarkerSamples / 2.0 / Period + 1.5;
        Complex[] response = PhaseResponse.Average(spectra, Tones(fft, Comb), Period, burstStart % 1, periodsToFirst);

        // Bands widen with frequency, as on a Bode plot.
        var bands = new List<(double Bin, double Signal, double Floor, int Width, double Radians)>();
        for (
            int first = 0, width = Group;
            first + width <= HighestBin;
            first += width, width = Math.Max(1, first / (8 * Group)) * Group
        )
        {
            int[] tones = [.. Enumerable.Range(first, width).Where(IsTone)];
            double rest = Enumerable
                .Range(first, width)
                .Where(bin => bin % Group == Group / 2)
                .Average(bin => power[bin]);

            // An interfering line in one empty bin is no noise under the tones.
            double[] empty =
            [
                .. Enumerable
                    .Range(first, width)
                    .Where(bin => bin % Group == Group / 2)
                    .Select(bin => power[bin])
                    .Order(),
            ];
            double noise = empty[(empty.Length - 1) / 2];
            double signal = Math.Max(tones.Average(bin => power[bin]) - noise, 1e-3 * noise);
            double wrapped = tones.Aggregate(Complex.Zero, (sum, bin) => sum + response[bin]).Phase;
            double before = bands.Count > 0 ? bands[^1].Radians : 0;
            bands.Add(
                (tones.Average(), signal, rest, width, before + Math.IEEERemainder(wrapped - before, 2 * Math.PI))
            );
        }

        // The mean of the best three, since the very best is also the luckiest.
        double strongest = bands.Select(band => band.Signal).OrderDescending().Take(3).Average();
        return (
            [
                .. bands.Select(band => new ResponsePoint(
                    band.Bin / Period,
                    10 * Math.Log10(band.Signal / strongest),
                    double.RadiansToDegrees(band.Radians)
                )),
            ],
            10 * Math.Log10(bands.Sum(band => band.Signal * band.Width) / bands.Sum(band => band.Floor * band.Width))
        );
    }

    /// <summary>
    /// Where the response last falls through -3 dB. Null if it is still above that at the top of the band.
    /// </summary>
    public static double? Bandwidth(ResponsePoint[] response)
    {
        const double HalfPowerDb = -3.0103;
        int last = Array.FindLastIndex(response, point => point.GainDb >= HalfPowerDb);
        return last == response.Length - 1 || last < 0
            ? null
            : double.Lerp(
                response[last].CyclesPerSample,
                response[last + 1].CyclesPerSample,
                (response[last].GainDb - HalfPowerDb) / (response[last].GainDb - response[last + 1].GainDb)
            );
    }

    private static Complex[] Tones(Fft fft, ReadOnlySpan<float> period)
    {
        float[] real = period.ToArray();
        float[] imaginary = new float[Period];
        fft.Forward(real, imaginary);
        return [.. Enumerable.Range(0, HighestBin).Select(bin => new Complex(real[bin], imaginary[bin]))];
    }

    private static bool IsTone(int bin) => bin > 0 && bin % Group != Group / 2;

    // Schroeder's phases keep the peak low.
    private static float[] MakeComb()
    {
        float[] real = new float[Period];
        float[] imaginary = new float[Period];
        foreach (int bin in Enumerable.Range(0, HighestBin).Where(IsTone))
        {
            (imaginary[bin], real[bin]) = float.SinCosPi((float)((double)bin * bin / HighestBin % 2));
        }

        new Fft(Period).Inverse(real, imaginary);
        TensorPrimitives.Divide(real, Math.Abs(TensorPrimitives.MaxMagnitude(real)), real);
        return real;
    }

    // Overlap-save.
    private static float[] CorrelateWithMarker(float[] waveform)
    {
        const int Length = 4 * MarkerSamples;
        const int Hop = Length - MarkerSamples;
        var fft = new Fft(Length);
        float[] markerReal = [.. Marker, .. new float[Hop]];
        float[] markerImaginary = new float[Length];
        float[] scores = new float[waveform.Length];
        fft.Forward(markerReal, markerImaginary);
        for (int start = 0; start < waveform.Length; start += Hop)
        {
            float[] real = new float[Length];
            float[] imaginary = new float[Length];
            waveform.AsSpan(start, Math.Min(Length, waveform.Length - start)).CopyTo(real);
            fft.Forward(real, imaginary);
            for (int i = 0; i < Length; i++)
            {
                (real[i], imaginary[i]) = (
                    (real[i] * markerReal[i] + imaginary[i] * markerImaginary[i]) / Length,
                    (imaginary[i] * markerReal[i] - real[i] * markerImaginary[i]) / Length
                );
            }

            fft.Inverse(real, imaginary);
            real.AsSpan(0, Math.Min(Hop, scores.Length - start)).CopyTo(scores.AsSpan(start));
        }

        return scores;
    }
}
