using FsoLink.Optics;
using FsoLink.Optics.Fading;

namespace FsoLink.Hardware.Simulation;

/// <summary>Everything between the drive samples and the received ones. Times are in samples, frequencies in cycles per sample.</summary>
internal sealed record BenchModel
{
    /// <summary>The drive that stands for twice the mean intensity, in DAC full scales.</summary>
    public required double DriveLevel { get; init; }

    /// <summary>Zero for no rounding.</summary>
    public required int DacBits { get; init; }

    public required LaserModel Laser { get; init; }

    public required FadingModel Fading { get; init; }

    /// <summary>The beam is blocked for the last <see cref="BlockedSamples"/> of each such period. Zero for never.</summary>
    public required long BlockagePeriodSamples { get; init; }

    public required long BlockedSamples { get; init; }

    public required double DelaySamples { get; init; }

    public required double ClockOffsetPpm { get; init; }

    /// <summary>Per sample, at the mean intensity, which is one.</summary>
    public required double NoiseVariance { get; init; }

    public required double ShotNoiseFraction { get; init; }

    /// <summary>Zero for DC coupling.</summary>
    public required double CouplingCorner { get; init; }

    /// <summary>ADC full scales per unit of intensity. Null leaves room for the peaks of the fading and the noise.</summary>
    public required double? ReceiveGain { get; init; }

    public required double DcOffset { get; init; }

    /// <summary>Zero for no rounding.</summary>
    public required int AdcBits { get; init; }

    public double EffectiveReceiveGain =>
        ReceiveGain ?? 0.9 * Math.Max(0.05, 1 - Math.Abs(DcOffset)) / (2 + 16 * Math.Sqrt(Math.Min(Fading.ScintillationIndex, 10)) + 5 * Math.Sqrt(NoiseVariance));
}
