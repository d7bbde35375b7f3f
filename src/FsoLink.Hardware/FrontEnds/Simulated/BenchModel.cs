using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Optics;
using FsoLink.Optics.Fading;

namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <param name="Frequency">Of the subcarrier.</param>
/// <param name="Offset">Between the two ends' oscillators.</param>
/// <param name="DcSpike">The down-converter's leakage, where the signal's peak is one.</param>
[Experimental("FsoLinkInternal")]
public sealed record SubcarrierModel(double Frequency, double Offset, double DcSpike);

/// <summary>
/// Everything between the drive samples and the received ones. Times are in samples, frequencies in cycles per sample.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record BenchModel
{
    // A band-limited pulse rings past its own level.
    private const double Overshoot = 1.3;

    // A counter has room for so many photons in a sample, so that its gain stays put as a weak signal is varied.
    private const double FewestCounts = 128;

    /// <summary>Null at baseband.</summary>
    public required SubcarrierModel? Subcarrier { get; init; }

    /// <summary>Zero for no rounding.</summary>
    public required int DacBits { get; init; }

    public required int Lasers { get; init; }

    /// <summary>The mean gain for each aperture x lasers + laser.</summary>
    public required double[] PathGains { get; init; }

    /// <summary>How much later each laser is than the one before.</summary>
    public required double LaserSkewSamples { get; init; }

    public required double ApertureSkewSamples { get; init; }

    public required LaserModel Laser { get; init; }

    public ResponseModel Response { get; init; } = ResponseModel.Flat;

    public RoomModel Room { get; init; } = RoomModel.Dark;

    /// <summary>If there is one, it takes the drive, and the laser shines steadily.</summary>
    public required MachZehnder? Modulator { get; init; }

    /// <summary>What the nominal drive's peak stands for, where the mean is one.</summary>
    public required double PeakIntensity { get; init; }

    public required SincInterpolator Interpolator { get; init; }

    public required FadingModel Fading { get; init; }

    /// <summary>
    /// The beam is blocked for the last <see cref="BlockedSamples"/> of each such period. Zero for never.
    /// </summary>
    public required long BlockagePeriodSamples { get; init; }

    public required long BlockedSamples { get; init; }

    public required double DelaySamples { get; init; }

    public required double ClockOffsetPpm { get; init; }

    /// <summary>Per sample, at the mean intensity, which is one.</summary>
    public required double NoiseVariance { get; init; }

    public required double ShotNoiseFraction { get; init; }

    /// <summary>If there is one, it takes the photodiode's place, and the ADC is given its counts.</summary>
    public PhotonCounterModel? Counter { get; init; }

    /// <summary>Zero for DC coupling.</summary>
    public required double CouplingCorner { get; init; }

    /// <summary>
    /// ADC full scales per unit of intensity. Null leaves room for the peaks of the fading and the noise.
    /// </summary>
    public required double? ReceiveGain { get; init; }

    public required double DcOffset { get; init; }

    /// <summary>Zero for no rounding.</summary>
    public required int AdcBits { get; init; }

    public int Apertures => PathGains.Length / Lasers;

    /// <summary>What the lasers' skew does to the subcarrier.</summary>
    public double LaserPhaseRadians => -2 * Math.PI * LaserSkewSamples * (Lasers - 1) * Subcarrier?.Frequency ?? 0;

    public SampleLayout ReceiveLayout => new(Apertures, IsComplex: Subcarrier is not null);

    public double EffectiveReceiveGain =>
        ReceiveGain ?? (Counter is { } counter ? GainPerCount(counter) : FreeScale / HighestInput);

    private double FreeScale => 0.9 * Math.Max(0.05, 1 - Math.Abs(DcOffset));

    // What the ADC should leave room for, in units of intensity.
    private double HighestInput
    {
        get
        {
            double sent = Modulator is null ? PeakIntensity : 6;
            double gathered = Math.Max(1, PathGains.Chunk(Lasers).Max(gains => gains.Sum()));
            double fadePeak = Math.Max(Overshoot, 1 + 8 * Math.Sqrt(Math.Min(Fading.ScintillationIndex, 10)));
            double signal = sent * gathered * fadePeak * Response.PeakGain;
            return signal + (Subcarrier?.DcSpike ?? 0) + 5 * Math.Sqrt(NoiseVariance) + Room.Peak;
        }
    }

    // A whole number of the ADC's steps if it has enough, so that rounding keeps counts exact.
    private double GainPerCount(PhotonCounterModel counter)
    {
        double mean = HighestInput * counter.PhotonsPerIntensity + counter.BackgroundPhotons;
        double gain = FreeScale / Math.Max(FewestCounts, mean + 6 * Math.Sqrt(mean));
        double steps = AdcBits == 0 ? 0 : (1 << (AdcBits - 1)) - 1;
        return gain * steps >= 1 ? Math.Floor(gain * steps) / steps : gain;
    }
}
