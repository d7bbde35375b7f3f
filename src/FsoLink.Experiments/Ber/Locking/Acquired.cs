using FsoLink.Dsp.Equalization;

namespace FsoLink.Experiments.Ber.Locking;

/// <summary>A pattern that was found in the head, and where it is unbroken.</summary>
internal sealed class Acquired(PatternLock signal, Stretch run)
{
    /// <summary>A run this long is enough to train on.</summary>
    public const int GoodRunSymbols = 2000;

    private double? _bitsPerSample;

    public PatternLock Lock => signal;

    public Stretch Run => run;

    /// <summary>
    /// How much of the capture this reading explains: the capacity at the SNR that a small equaliser reaches. A pattern
    /// can correlate well at a wrong rate, as when blurred bits pass for natural PAM, but it does not equalise there.
    /// </summary>
    public double BitsPerSample => _bitsPerSample ??= Measure();

    /// <summary>A short run counts against a reading, since a rate that is slightly wrong gives one.</summary>
    public bool Beats(Acquired other) => Merit > 1.1 * other.Merit;

    private double Merit => BitsPerSample * (run.Count < GoodRunSymbols ? 0.75 : 1);

    private double Measure()
    {
        const int ReachSymbols = 4;
        int spacing = signal.Stream.ValuesPerSymbol;
        int levels = signal.Pattern.Levels;
        var settings = new EqualizerSettings
        {
            Levels = levels,
            SamplesPerSymbol = spacing,
            ForwardTaps = 2 * ReachSymbols * spacing + 1,
            FeedbackTaps = ReachSymbols,
        };
        Stretch training = run.Skip(ReachSymbols).Take(GoodRunSymbols);
        double errorPower = HeldOutScore.Of(new AdaptiveEqualizer(settings), signal, training).ErrorPower;
        double signalPower = (levels + 1.0) / (levels - 1) / 3;
        return Math.Log2(1 + signalPower / (errorPower + 1e-4)) / 2 / signal.Stream.SamplesPerSymbol;
    }
}
