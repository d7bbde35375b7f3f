using FsoLink.Dsp;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>Reads a frame's symbols from the stream a run at a time, and keeps the symbol clock as it goes.</summary>
internal sealed class RunReader(SampleHistory stream)
{
    // Whole vectors, which reach past the run as far as the equaliser does.
    private const int ReadSymbols = AdaptiveFrame.RunSymbols + Lanes.Widest;
    private const int Margin = Lanes.Widest;
    private const int LookAheadSamples = (ReadSymbols + 2) * AdaptiveFrame.SamplesPerSymbol + SymbolSampler.Reach;

    private readonly SymbolSampler _sampler = new(AdaptiveFrame.SamplesPerSymbol);
    private readonly float[] _between = new float[ReadSymbols];
    private readonly float[] _raw = new float[Margin + AdaptiveFrame.SymbolsWith(AdaptiveFrame.MostRuns) + ReadSymbols];
    private readonly float[] _equalized = new float[AdaptiveFrame.SymbolsWith(AdaptiveFrame.MostRuns)];
    private int _equalizedSymbols;
    private float _origin;

    public SymbolClock Clock { get; } = new(AdaptiveFrame.SamplesPerSymbol);

    public HeaderEqualizer Equalizer { get; } = new();

    /// <summary>Where the frame starts.</summary>
    public SamplePosition Start { get; private set; }

    /// <summary>The line through the equalised preamble.</summary>
    public Moments PreambleFit { get; private set; }

    /// <summary>How many have been read.</summary>
    public int Runs { get; private set; }

    /// <summary>Whether the stream holds a preamble that starts here, or a run.</summary>
    public bool CanReadAt(SamplePosition position) => position.Whole + LookAheadSamples <= stream.End;

    /// <summary>Sets the clock by a preamble that a search has found.</summary>
    public void Acquire(SamplePosition position)
    {
        Span<float> symbols = _raw.AsSpan(Margin, ReadSymbols);
        _sampler.ReadTwice(stream, position, stream[position.Whole], symbols, _between);
        TimingError error = TimingError.EarlyLate(AdaptiveFrame.Preamble, symbols, _between);
        double lateSamples = Math.Clamp(error.LateSymbols, -0.5, 0.5) * AdaptiveFrame.SamplesPerSymbol;
        Clock.Restart(position + lateSamples, error.StandardError);
    }

    /// <summary>Starts a frame where the clock stands.</summary>
    public void ReadPreamble()
    {
        Start = Clock.Position;
        _origin = stream[Start.Whole];
        _sampler.Read(stream, Clock.Ahead(-Margin), _origin, _raw.AsSpan(0, Margin + ReadSymbols));
        Clock.Advance(AdaptiveFrame.PreambleSymbols);
        Runs = 0;
        _equalizedSymbols = 0;
        PreambleFit = Moments.Of(AdaptiveFrame.Preamble, Equalize());
    }

    /// <summary>Reads on until it has so many runs. False if the stream does not hold them yet.</summary>
    public bool TryRead(int runs, double noiseVariance)
    {
        for (; Runs < runs && CanReadAt(Clock.Position); Runs++)
        {
            // The instants are right for the run's middle.
            SamplePosition start =
                Clock.Position + Clock.Rate * AdaptiveFrame.RunStride * AdaptiveFrame.SamplesPerSymbol / 2;
            Span<float> symbols = _raw.AsSpan(Margin + AdaptiveFrame.SymbolsWith(Runs), ReadSymbols);
            _sampler.ReadTwice(stream, start, _origin, symbols, _between);
            if (TimingError.Gardner(symbols, _between.AsSpan(1, AdaptiveFrame.RunSymbols), noiseVariance) is { } error)
            {
                Clock.Correct(error);
            }

            Clock.Advance(AdaptiveFrame.RunStride);
        }

        return Runs >= runs;
    }

    /// <summary>All that has been read, from the preamble on.</summary>
    public ReadOnlySpan<float> Equalize()
    {
        int symbols = AdaptiveFrame.SymbolsWith(Runs);
        Equalizer.Apply(EqualizerInput(_equalizedSymbols), _equalized.AsSpan(_equalizedSymbols..symbols));
        _equalizedSymbols = symbols;
        return _equalized.AsSpan(0, symbols);
    }

    public ReadOnlySpan<float> EqualizerInput(int symbol) => _raw.AsSpan(Margin + symbol - HeaderEqualizer.SymbolsBack);

    /// <summary>Draws the middle of a run near the frame's start.</summary>
    public void DrawEye(SignalScope scope, int run, in RunLine line)
    {
        var fit = new Moments(
            MeanX: 0,
            MeanY: line.Level,
            VarianceX: 1,
            VarianceY: 0,
            Covariance: line.Gain * line.Polarity
        );
        double symbols = AdaptiveFrame.SymbolsWith(run) + (AdaptiveFrame.RunSymbols - SignalScope.EyeSymbols) / 2;
        SamplePosition start = Start + symbols * AdaptiveFrame.SamplesPerSymbol * (1 + Clock.Rate);
        scope.AddEye(_sampler, stream, _origin, fit, start, AdaptiveFrame.SamplesPerSymbol);
    }
}
