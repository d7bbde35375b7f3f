namespace FsoLink.Dsp.Equalization;

/// <summary>
/// The structure of an <see cref="AdaptiveEqualizer"/>. It is linear unless feedback taps or Volterra terms are given.
/// </summary>
public sealed record EqualizerSettings
{
    /// <summary>PAM levels, from 2 to 64.</summary>
    public int Levels { get; init; } = 2;

    /// <summary>From 1 to 16. With 2 or more, the sampling phase matters little.</summary>
    public int SamplesPerSymbol { get; init; } = 1;

    /// <summary>Taps on the samples around the symbol's centre, one sample apart. From 1 to 512.</summary>
    public int ForwardTaps { get; init; } = 15;

    /// <summary>Taps on the past decisions, from 0 to 128.</summary>
    public int FeedbackTaps { get; init; }

    /// <summary>Symbols around the centre whose samples are multiplied in pairs, from 0 to 21.</summary>
    public int SecondOrderSymbols { get; init; }

    /// <summary>Symbols around the centre whose samples are multiplied in threes, from 0 to 9.</summary>
    public int ThirdOrderSymbols { get; init; }

    /// <summary>
    /// The time constant with which taps follow the channel, in symbols for each of the <see cref="Terms"/>: 4 or
    /// more. Following adds about 1 / (2 x this) to the noise power. Infinity holds the taps.
    /// </summary>
    public double TrackingSymbolsPerTerm { get; init; } = 100;

    /// <summary>
    /// The time constant with which the input's gain and offset are followed, in symbols: 64 or more. Infinity holds
    /// them.
    /// </summary>
    public double GainTrackingSymbols { get; init; } = 512;

    /// <summary>The coefficients to learn, with the constant. Training takes ten symbols or more for each.</summary>
    public int Terms =>
        1
        + ForwardTaps
        + FeedbackTaps
        + SecondOrderSymbols * (SecondOrderSymbols + 1) / 2
        + ThirdOrderSymbols * (ThirdOrderSymbols + 1) * (ThirdOrderSymbols + 2) / 6;

    internal void Check()
    {
        CheckRange(Levels, 2, 64, nameof(Levels));
        CheckRange(SamplesPerSymbol, 1, 16, nameof(SamplesPerSymbol));
        CheckRange(ForwardTaps, 1, 512, nameof(ForwardTaps));
        CheckRange(FeedbackTaps, 0, 128, nameof(FeedbackTaps));
        CheckRange(SecondOrderSymbols, 0, 21, nameof(SecondOrderSymbols));
        CheckRange(ThirdOrderSymbols, 0, 9, nameof(ThirdOrderSymbols));
        CheckRange(TrackingSymbolsPerTerm, 4, double.PositiveInfinity, nameof(TrackingSymbolsPerTerm));
        CheckRange(GainTrackingSymbols, 64, double.PositiveInfinity, nameof(GainTrackingSymbols));
    }

    private static void CheckRange(double value, double least, double most, string name)
    {
        if (!(value >= least && value <= most))
        {
            throw new ArgumentOutOfRangeException(name, value, $"{name} must be from {least} to {most}.");
        }
    }
}
