using FsoLink.Dsp.Equalization;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Runs an <see cref="IEqualizer"/> on each stream of one laser's PAM or PPM. It trains afresh on each frame's sync
/// header and training, and then follows its decisions.
/// </summary>
internal sealed class FeedbackStreamEqualizer : IStreamEqualizer
{
    /// <summary>The most that an <see cref="AdaptiveEqualizer"/> takes.</summary>
    public const int MostLevels = 64;

    // A Volterra equaliser's first decisions come from the feedback equaliser, and improve with each round.
    private const int VolterraRounds = 2;

    private static readonly EqualizerSettings Feedback = new()
    {
        ForwardTaps = 13,
        FeedbackTaps = 6,
        GainTrackingSymbols = 128,
    };

    private static readonly EqualizerSettings Volterra = Feedback with
    {
        SecondOrderSymbols = 5,
        ThirdOrderSymbols = 3,
    };

    private readonly SlotScheme _scheme;
    private readonly int _levels;
    private readonly int _syncSymbols;
    private readonly EqualizerFeed[] _first;
    private readonly EqualizerFeed[] _volterra;
    private readonly float[] _symbols;
    private readonly float[] _equalized;

    public FeedbackStreamEqualizer(SlotScheme scheme, int streams, int levels, EqualizerChoice choice)
    {
        _scheme = scheme;
        _levels = levels;
        _syncSymbols = scheme.SyncHeader.Symbols;
        _symbols = new float[_syncSymbols + scheme.Frame.BodySlots];
        _equalized = new float[_symbols.Length];
        scheme.Frame.WriteKnown(laser: 0, _symbols.AsSpan(_syncSymbols));
        Kind = choice.Factory is null ? choice.Kind : null;
        _first = Feeds(choice.Factory ?? (count => new AdaptiveEqualizer(Feedback with { Levels = count })));
        _volterra = Kind == EqualizerKind.Volterra ? Feeds(NewVolterra) : [];

        EqualizerFeed[] Feeds(Func<int, IEqualizer> create) =>
            [
                .. Enumerable
                    .Range(0, streams)
                    .Select(_ => new EqualizerFeed(
                        create(levels),
                        scheme.SyncHeader.SamplesPerSymbol,
                        _symbols.Length
                    )),
            ];
    }

    public EqualizerKind? Kind { get; }

    public void Equalize(in FoundFrame frame, int stream, Span<float> body)
    {
        frame.Sync.Known.CopyTo(_symbols);
        Load(_first[stream], frame, stream);
        _first[stream].Train(_symbols.AsSpan(0, _syncSymbols + SlotFrame.TrainingSlots));
        _first[stream].Equalize(0, _equalized);
        if (Kind == EqualizerKind.Volterra)
        {
            // The known slots have two levels, which say nothing of a curve between them. So it trains on decisions.
            Load(_volterra[stream], frame, stream);
            for (int round = 0; round < VolterraRounds; round++)
            {
                DecideData();
                _volterra[stream].Train(_symbols);
                _volterra[stream].Equalize(0, _equalized);
            }
        }

        _equalized.AsSpan(_syncSymbols).CopyTo(body);
    }

    // With two levels a cube is a slicer, which lowers the error and spoils the LLRs.
    private static AdaptiveEqualizer NewVolterra(int levels) =>
        new(Volterra with { Levels = levels, ThirdOrderSymbols = levels > 2 ? Volterra.ThirdOrderSymbols : 0 });

    private void Load(EqualizerFeed feed, in FoundFrame frame, int stream) =>
        feed.Load(
            frame.Streams[stream],
            frame.Clock.Ahead(-_syncSymbols) + frame.SkewSamples[stream],
            frame.Clock.Rate
        );

    private void DecideData()
    {
        for (int run = 0; run < _scheme.Frame.Runs; run++)
        {
            int start = _syncSymbols + _scheme.Frame.RunStart(run);
            for (int slot = start; slot < start + _scheme.Frame.RunLength(run); slot++)
            {
                _symbols[slot] = PamLevels.Nearest(_equalized[slot], _levels);
            }
        }
    }
}
