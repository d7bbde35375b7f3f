using FsoLink.Dsp.Equalization;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber;

/// <summary>The structure of the tester's equaliser. Its lengths are always chosen on held-out symbols.</summary>
[Experimental("FsoLinkInternal")]
public enum EqualizerKind
{
    /// <summary>Whichever of linear, feedback and Volterra does best.</summary>
    Auto,

    /// <summary>Only a receive filter, a gain and an offset.</summary>
    None,

    /// <summary>Taps on the samples.</summary>
    Linear,

    /// <summary>With decision feedback.</summary>
    Dfe,

    /// <summary>With second- and third-order terms, and feedback if it helps.</summary>
    Volterra,

    /// <summary>What <see cref="BerOptions.CreateEqualizer"/> made.</summary>
    Custom,
}

/// <summary>
/// Makes a new, untrained equaliser for so many levels, which takes so many samples a symbol (1 or 2).
/// </summary>
[Experimental("FsoLinkInternal")]
public delegate IEqualizer EqualizerFactory(int levels, int samplesPerSymbol);

/// <summary>What the tester is told. It finds whatever is left out.</summary>
[Experimental("FsoLinkInternal")]
public sealed record BerOptions
{
    internal const int DefaultTrainingSymbols = 20_000;
    public const int FewestTrainingSymbols = 100;
    public const int MostTrainingSymbols = 1_000_000;
    public const int MostSamplesPerSymbol = 8000;

    /// <summary>How many channels the source interleaves.</summary>
    public int Channels { get; init; } = 1;

    /// <summary>Which of them to test, from 0.</summary>
    public int Channel { get; init; }

    /// <summary>Each sample is an I and a Q.</summary>
    public bool IsComplex { get; init; }

    /// <summary>The first sample to use.</summary>
    public long FirstSample { get; init; }

    /// <summary>The sample to stop before.</summary>
    public long EndSample { get; init; } = long.MaxValue;

    /// <summary>In samples a second. It only turns results into hertz and seconds.</summary>
    public double? SampleRate { get; init; }

    /// <summary>From 1 to 8000. The clock may be up to 2% off it.</summary>
    public double? SamplesPerSymbol { get; init; }

    /// <summary>From 2 to 16.</summary>
    public int? Levels { get; init; }

    /// <summary>Where the signal cannot show it, as with a reference of levels, the default is Gray.</summary>
    public SymbolMapping? Mapping { get; init; }

    /// <summary>What was sent, if it is not a PRBS.</summary>
    public Reference? Reference { get; init; }

    /// <summary>The equaliser's structure.</summary>
    public EqualizerKind Equalizer { get; init; }

    /// <summary>The caller's own equaliser, in place of <see cref="Equalizer"/>. It is called several times.</summary>
    public EqualizerFactory? CreateEqualizer { get; init; }

    /// <summary>By default a fifth of the symbols, and at most 20,000.</summary>
    public int? TrainingSymbols { get; init; }

    /// <summary>Whether to gather the eyes and the response.</summary>
    public bool HasPictures { get; init; }

    /// <summary>Is told how many samples have been read.</summary>
    public Action<long>? Progress { get; init; }

    internal void Check()
    {
        CheckRange(Channels, 1, Captures.CaptureInfo.MaxChannels, nameof(Channels));
        CheckRange(Channel, 0, Channels - 1, nameof(Channel));
        CheckRange(SamplesPerSymbol, 1, MostSamplesPerSymbol, nameof(SamplesPerSymbol));
        CheckRange(Levels, 2, SymbolPattern.MostLevels, nameof(Levels));
        CheckRange(TrainingSymbols, FewestTrainingSymbols, MostTrainingSymbols, nameof(TrainingSymbols));
        if (Equalizer == EqualizerKind.Custom && CreateEqualizer is null)
        {
            throw new ArgumentException($"A custom equaliser needs {nameof(CreateEqualizer)}.");
        }
    }

    private static void CheckRange(double? value, double least, double most, string name)
    {
        if (value is { } given && !(given >= least && given <= most))
        {
            throw new ArgumentOutOfRangeException(name, value, $"{name} must be from {least} to {most}.");
        }
    }
}
