using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Runtime.Calibration;

/// <summary>Measures a bench from its samples alone, and searches bias and drive level within the limits.</summary>
[Experimental("FsoLinkInternal")]
public sealed class Calibrator
{
    private const int GainBurstSamples = 1 << 16;
    private const int SnrFrames = 48;
    private const int BiasSteps = 8;
    private const int Bisections = 6;
    private const double SmallDrive = 0.1;
    private const double DelayMarginSeconds = 0.02;

    // Of settings this close to the best, the one with the least current wins.
    private const double TieDb = 0.2;
    private const double MostClipping = 1e-3;

    private static readonly double[] DriveShares = [1, 0.7, 0.5];

    private readonly LinkParts _link;
    private readonly Bench _bench;
    private readonly Prober _prober;
    private readonly Action<string> _progress;
    private readonly CancellationToken _cancellation;
    private double _delaySamples;

    private Calibrator(
        LinkParts link,
        Bench bench,
        Prober prober,
        Action<string> progress,
        CancellationToken cancellation
    )
    {
        _link = link;
        _bench = bench;
        _prober = prober;
        _progress = progress;
        _cancellation = cancellation;
    }

    private double ProfileDrive => Math.Min(1, _link.Profile.Get(FrontEndKeys.DriveLevel));

    private double? LimitAmps => _bench.Lasers?.LimitAmps;

    private DriveLimits Limits => new(_link.Profile, _link.Format);

    private double? ModulationAmps => Limits.ModulationAmps;

    private int ListenSamples =>
        (int)
            Math.Min(
                Prober.MaxListenSamples,
                Math.Max(_delaySamples, 0) + DelayMarginSeconds * _link.SampleRate + 8192
            );

    /// <summary>Null if the first burst does not come back.</summary>
    public static CalibrationResult? Run(
        LinkProfile profile,
        RunOptions options,
        ulong seed,
        Action<string> progress,
        CancellationToken cancellation
    )
    {
        // Calibration is of the bench, with a steady beam.
        var link = new LinkParts(
            BenchDesign.WithSteadyBeams(profile).With("interleaver.span=0", "spaceTime.blockDelay=0"),
            cancellation: cancellation
        );
        return Bench.Use(
            link,
            options with
            {
                Unpaced = FrontEndPart.Of(link.Profile).IsSimulated,
            },
            seed,
            bench =>
            {
                using var prober = new Prober(bench, link.Air.DriveLayout, bench.BlockSamples, cancellation);
                void Tell(string step) => bench.WhileLasersWait(() => progress(step));
                CalibrationResult? result = new Calibrator(link, bench, prober, Tell, cancellation).Measure();
                return bench.SwitchOff(null) is { } fault ? throw fault : result;
            },
            cancellation
        );
    }

    private static float[] Scaled(float[] burst, double level) =>
        Array.ConvertAll(burst, sample => (float)(sample * level));

    private static GainPoint[] Relative((double Setting, double Gain)[] points) =>
        [
            .. points.Select(point => new GainPoint(
                point.Setting,
                Math.Max(-60, 20 * Math.Log10(point.Gain / points.Max(other => other.Gain)))
            )),
        ];

    private CalibrationResult? Measure()
    {
        _progress("delay");
        double? startAmps = _bench.Lasers?.BiasAmps;
        int patience = (int)
            Math.Min(Prober.MaxListenSamples, _link.Profile.Get(FrontEndKeys.MaxLatency) * _link.SampleRate);
        if (Sound(Math.Min(ProfileDrive, MostDrive(startAmps)), patience) is null)
        {
            return null;
        }

        double delaySamples = _delaySamples;
        _progress("gain against bias");
        (double Setting, double Gain)[] byBias = [.. Biases().Select(bias => (bias, SmallSignalGain(bias)))];
        int peak = byBias.Length == 0 ? 0 : Array.IndexOf(byBias, byBias.MaxBy(point => point.Gain));
        double? threshold = Crossing(
            byBias,
            Array.FindLastIndex(byBias[..peak], point => point.Gain < 0.5 * byBias[peak].Gain),
            0.5
        );
        double oneDecibel = Math.Pow(10, -1.0 / 20);
        double? compression = Crossing(
            byBias,
            Array.FindIndex(byBias, peak, point => point.Gain < oneDecibel * byBias[peak].Gain) - 1,
            oneDecibel
        );

        _progress("bias and drive level");
        (OperatingPoint[] tried, OperatingPoint? best) = Search(threshold);
        _progress("response, linearity and noise");
        SetBias(best?.BiasAmps ?? startAmps);
        double level = best?.DriveLevel ?? Math.Min(ProfileDrive, MostDrive(startAmps));
        double most = MostDrive(best?.BiasAmps ?? startAmps);
        (double, double)[] byDrive =
        [
            .. Enumerable
                .Range(1, 5)
                .Select(step => Math.Round(most * step / 5, 4))
                .Select(drive => (drive, Gain(drive).Gain)),
        ];
        return Sound(level, ListenSamples) is not var (response, distortionDb)
            ? null
            : new CalibrationResult(
                _link.SampleRate,
                delaySamples,
                10 * Math.Log10(Gain(0).NoiseVariance),
                response,
                distortionDb
            )
            {
                Noise = NoiseSpectrum(),
                GainByDrive = Relative(byDrive),
                GainByBias = Relative(byBias),
                ThresholdAmps = threshold,
                CompressionAmps = compression,
                Tried = tried,
                Best = best,
            };
    }

    private double MostDrive(double? biasAmps) => Limits.MostLevel(LimitAmps, biasAmps);

    // Where the modulation gain is unknown, it goes no higher than the user's own bias.
    private double[] Biases()
    {
        double swing = ModulationAmps * SmallDrive * Limits.PeakPerDriveLevel ?? 0;
        double top = ModulationAmps is null ? _link.Profile.Find(LaserKeys.Current) ?? 0 : LimitAmps - swing ?? 0;
        return LimitAmps is null || top <= swing
            ? []
            :
            [
                .. Enumerable
                    .Range(0, BiasSteps + 1)
                    .Select(step => Math.Floor(1e4 * double.Lerp(swing, top, (double)step / BiasSteps) + 1e-6) / 1e4),
            ];
    }

    private void SetBias(double? amps)
    {
        if (amps is { } bias)
        {
            _bench.Lasers!.SetBias(bias, _cancellation);
        }
    }

    private (ResponsePoint[] Response, double SignalToDistortionDb)? Sound(double level, int listenSamples)
    {
        Echo echo = _prober.Exchange(Scaled(Sounding.Burst, level), listenSamples);
        float[] waveform = Sounding.ToWaveform(echo);
        if (Sounding.Locate(waveform) is not { } start)
        {
            return null;
        }

        _delaySamples = start - echo.BurstStart;
        return Sounding.Measure(waveform, start);
    }

    private NoisePoint[] NoiseSpectrum()
    {
        Echo echo = _prober.Exchange(new float[GainBurstSamples], ListenSamples);
        SampleBlock silence = echo.Samples;
        int start = (int)Math.Clamp(echo.BurstStart + _delaySamples, 0, silence.Length - GainBurstSamples);
        for (int plane = 0; plane < silence.Layout.Planes; plane++)
        {
            Span<float> samples = silence.Plane(plane).Slice(start, GainBurstSamples);
            TensorPrimitives.Subtract(samples, TensorPrimitives.Average<float>(samples), samples);
        }

        var spectrum = new Spectrum();
        for (
            int first = GainBurstSamples / 8;
            first + Spectrum.Length <= GainBurstSamples;
            first += Spectrum.Length / 2
        )
        {
            spectrum.Add(silence, start + first);
        }

        // Hann's window is 1.5 bins wide to noise, and a real signal has half of its power at negative frequencies.
        double binHertz = 1.5 * _link.SampleRate / Spectrum.Length / (silence.Layout.IsComplex ? 1 : 2);
        return
        [
            .. spectrum.Points.Select(point => new NoisePoint(point.Frequency, point.Db - 10 * Math.Log10(binHertz))),
        ];
    }

    private double SmallSignalGain(double biasAmps)
    {
        SetBias(biasAmps);
        return Gain(Math.Min(SmallDrive, MostDrive(biasAmps))).Gain;
    }

    // The variance of a two-level burst over that of the silence before it, so no carrier or timing is needed.
    private (double Gain, double NoiseVariance) Gain(double level)
    {
        Echo echo = _prober.Exchange(
            [
                .. new float[GainBurstSamples],
                .. Scaled(Sounding.RandomSigns(GainBurstSamples, samplesPerSign: 4), level),
            ],
            ListenSamples
        );
        double Variance(int offset)
        {
            int start = (int)
                Math.Clamp(
                    echo.BurstStart + _delaySamples + offset + GainBurstSamples / 8,
                    0,
                    echo.Samples.Length - GainBurstSamples
                );
            return Enumerable
                .Range(0, echo.Samples.Layout.Planes)
                .Sum(plane =>
                    Math.Pow(
                        TensorPrimitives.StdDev<float>(
                            echo.Samples.Plane(plane).Slice(start, GainBurstSamples * 3 / 4)
                        ),
                        2
                    )
                );
        }

        double noise = Variance(0);
        return (
            level > 0 ? Math.Sqrt(Math.Max(0, Variance(GainBurstSamples) - noise)) / level : 0,
            noise / echo.Samples.Layout.Planes
        );
    }

    // Bisects for the bias between this point and the next at which the gain is a share of the best.
    private double? Crossing((double Setting, double Gain)[] points, int before, double share)
    {
        if (before < 0)
        {
            return null;
        }

        double target = share * points.Max(point => point.Gain);
        double low = points[before].Setting;
        double high = points[before + 1].Setting;
        for (int step = 0; step < Bisections; step++)
        {
            double middle = (low + high) / 2;
            (low, high) =
                SmallSignalGain(middle) < target == points[before].Gain < target ? (middle, high) : (low, middle);
        }

        return Math.Round((low + high) / 2, 5);
    }

    private (OperatingPoint[] Tried, OperatingPoint? Best) Search(double? thresholdAmps)
    {
        double?[] biases = LimitAmps is null
            ? [null]
            : [.. Biases().Where(bias => !(bias < thresholdAmps)).Cast<double?>()];
        var tried = new List<OperatingPoint>();
        foreach (double? bias in biases)
        {
            SetBias(bias);
            for (
                int step = 0;
                step < DriveShares.Length || (tried[^1].ClippedFraction > MostClipping && tried[^1].DriveLevel > 0.01);
                step++
            )
            {
                tried.Add(
                    Try(
                        bias,
                        Math.Floor(
                            1000
                                * (
                                    step < DriveShares.Length
                                        ? MostDrive(bias) * DriveShares[step]
                                        : tried[^1].DriveLevel * DriveShares[1]
                                )
                                + 1e-6
                        ) / 1000
                    )
                );
            }
        }

        // A clipping ADC flatters the SNR of two levels, and would fail in the first fade.
        OperatingPoint[] sound =
        [
            .. tried.Where(point => point.SnrDb is not null && point.ClippedFraction <= MostClipping),
        ];
        double? bestDb = sound.Max(point => point.SnrDb);
        return (
            [.. tried],
            sound.Where(point => point.SnrDb >= bestDb - TieDb).MinBy(point => (point.BiasAmps, point.DriveLevel))
        );
    }

    private OperatingPoint Try(double? biasAmps, double level)
    {
        IAirTransmitter transmitter = _link.CreateTransmitter(new TestPayloadSource(SnrFrames), extraTailSamples: 0);
        transmitter.Level = level;
        var burst = new SampleBlock(
            _link.Air.DriveLayout,
            (int)_link.Air.Timing.LeadInSamples + SnrFrames * _link.Air.Timing.LongestFrameSamples
        );
        transmitter.Read(burst, burst.Capacity);
        SampleBlock echo = _prober.Exchange(burst, ListenSamples, _link.Air.Apertures).Samples;
        var tally = new FrameTally(() => SnrFrames);
        var receiver = _link.Air.CreateReceiver(echo.Layout, new InlineDecoder(_link.Air, tally));
        receiver.Push(echo);
        receiver.Finish();

        // OFDM lives in its band and suffers from distortion, which the head's SNR knows little of.
        SubcarrierQuality? subcarriers = receiver.Status.Subcarriers is { IsMeasured: true } quality ? quality : null;
        double? snrDb =
            subcarriers is not null ? -20 * Math.Log10(subcarriers.Evm)
            : tally.Received > SnrFrames / 2 ? receiver.Status.SnrDb
            : null;
        return new OperatingPoint(
            biasAmps,
            level,
            snrDb,
            (double)receiver.Status.ClippedValues / (burst.Length * echo.Layout.Planes),
            subcarriers?.SnrDb()
        );
    }
}
