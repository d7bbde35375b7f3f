using FsoLink.Captures;
using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber.Counting;
using FsoLink.Experiments.Ber.Locking;
using FsoLink.Experiments.Ber.Timing;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber;

/// <summary>
/// Measures the error rate of a capture of a PRBS or of known symbols, in one pass and in flat memory.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class BerTester
{
    // Heads that show a clock and no pattern are slow to search, so only so many are tried.
    private const int MostFailedHeads = 3;

    // Where the pattern starts is known only to about this.
    private const int UnnoticedLeadSymbols = 128;

    private readonly BerOptions _options;
    private readonly PatternSearch _search;
    private readonly CancellationToken _cancellation;

    private BerTester(BerOptions options, CancellationToken cancellation)
    {
        _options = options;
        _cancellation = cancellation;
        _search = options.Reference is { } reference
            ? PatternSearch.ForReference(reference.Values, options.Levels, options.Mapping)
            : PatternSearch.ForPrbs(options.Levels, options.Mapping);
    }

    /// <summary>Reads the source to its end, and leaves it open. With no pattern in it, the result says why.</summary>
    public static BerResult Run(
        ISampleSource source,
        BerOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(source);
        options ??= new BerOptions();
        options.Check();
        var reader = new ChannelReader(source, options, cancellation);
        BerResult result = new BerTester(options, cancellation).Test(new SampleWindow(reader.Read));
        return result with
        {
            InvalidSamples = reader.InvalidSamples,
            SymbolRate = options.SampleRate / result.SamplesPerSymbol,
        };
    }

    private BerResult Test(SampleWindow samples)
    {
        BerResult? blind = null;
        int failures = 0;
        for (Head? head = Head.From(samples, 0); head is not null && failures < MostFailedHeads; head = head.Next())
        {
            var acquisition = new Acquisition(head, _search, _options.SamplesPerSymbol, _cancellation);
            if (acquisition.Run() is { } found)
            {
                return Measure(head, found);
            }

            if (acquisition.Likeliest is { } sampling)
            {
                blind ??= BlindEye.Measure(head, sampling, _options);
                failures++;
            }
        }

        string sought = _options.Reference is null
            ? "it is no known PRBS and no reference was given"
            : "it does not match the reference";
        return (blind ?? new BerResult()) with
        {
            Problem = blind is null
                ? "there is no symbol clock, as in silence, noise or a capture that is too short"
                : $"there is a signal, but {sought}",
        };
    }

    private BerResult Measure(Head head, Acquired found)
    {
        Stretch trial = Training(found.Run, found.Run.Count * 4 / 5);
        EqualizerSettings basic = new EqualizerChoice(found.Lock, trial, _options.Equalizer).Basic;
        PatternLock chosen = SamplingChoice.Choose(head, found.Lock, trial, basic);
        BerPictures? pictures = _options.HasPictures ? BerPictures.Before(head, chosen, trial) : null;

        // From here on the capture streams through, and the head is let go.
        PatternLock signal = chosen with
        {
            Stream = new SymbolStream(head.Samples, head.Start, null, chosen.Stream.Sampling),
        };
        Stretch training = FinalTraining(signal, found.Run);
        EqualizerFactory? custom = _options.CreateEqualizer;
        EqualizerSettings? settings = custom is null
            ? new EqualizerChoice(signal, training, _options.Equalizer).Choose()
            : null;
        IEqualizer Create() => settings is null ? Checked(custom!, signal) : new AdaptiveEqualizer(settings);

        IEqualizer equalizer = Create();
        training = training.Last((int)(training.End - equalizer.SamplesBefore / equalizer.SamplesPerSymbol - 1));
        pictures = pictures?.After(signal, training, Create);
        double errorRate = HeldOutScore.Of(Create(), signal, training).SymbolErrorRate;
        signal.Train(equalizer, training);
        var relocker = new Relocker(signal.Stream, _search, Create, signal.Pattern.Levels, errorRate);
        var counter = new ErrorCounter(
            new EqualizedStream(signal, equalizer, training.End),
            signal.Pattern,
            training.End,
            relocker
        );
        counter.Run();

        double samplesPerSymbol = signal.Stream.SamplesPerSymbol;
        long lead = (long)(head.Start / samplesPerSymbol) + found.Run.First;
        return Describe(signal, counter) with
        {
            Equalizer = settings is null ? EqualizerKind.Custom : EqualizerChoice.KindOf(settings),
            EqualizerSettings = settings,
            TrainingSymbols = training.Count,
            UnlockedSymbols = counter.UnlockedSymbols + (lead > UnnoticedLeadSymbols ? lead : 0),
            Pictures = pictures?.WithCounts(counter, (_options.FirstSample + head.Start) / samplesPerSymbol),
        };
    }

    private static IEqualizer Checked(EqualizerFactory create, PatternLock signal)
    {
        IEqualizer equalizer = create(signal.Pattern.Levels, signal.Stream.ValuesPerSymbol);
        if (equalizer.SamplesPerSymbol == 1 && signal.Stream.ValuesPerSymbol == 2)
        {
            return new DecimatedEqualizer(equalizer);
        }

        return equalizer.SamplesPerSymbol == signal.Stream.ValuesPerSymbol
            ? equalizer
            : throw new InvalidOperationException(
                $"The equaliser was to take {signal.Stream.ValuesPerSymbol} samples a symbol, and takes "
                    + $"{equalizer.SamplesPerSymbol}."
            );
    }

    // The first symbols are left for the equaliser to reach back into.
    private Stretch Training(Stretch run, int count) =>
        run.Skip(Math.Min(EqualizerChoice.MostReachSymbols + 1, run.Count / 20))
            .Take(Math.Min(count, _options.TrainingSymbols ?? BerOptions.DefaultTrainingSymbols));

    private Stretch FinalTraining(PatternLock signal, Stretch found)
    {
        int most = _options.TrainingSymbols ?? BerOptions.DefaultTrainingSymbols;
        int symbols = Math.Max(found.Count, (_options.TrainingSymbols is null ? 5 : 2) * most + 1000);
        Stretch run = signal.LongestRun(found.First, symbols, Math.Min(found.Count / 2, Acquired.GoodRunSymbols));
        run = run.Count > found.Count / 2 ? run : found;
        return Training(
            run,
            _options.TrainingSymbols is null ? Math.Max(run.Count / 5, Math.Min(run.Count / 2, 200)) : run.Count * 4 / 5
        );
    }

    private static BerResult Describe(PatternLock signal, ErrorCounter counter)
    {
        ErrorTally tally = counter.Tally;
        SymbolPattern pattern = signal.Pattern;
        var result = new BerResult
        {
            Levels = pattern.Levels,
            IsManchester = signal.Stream.Sampling.IsManchester,
            SamplesPerSymbol = signal.Stream.SamplesPerSymbol,
        };
        if (tally.Symbols == 0)
        {
            return result with { Problem = $"{pattern.Name} is there only too briefly to count" };
        }

        (double low, double high) = tally.Interval();
        double gmi = tally.Levels.Gmi(pattern);
        return result with
        {
            Pattern = pattern.Name,
            PatternForm = pattern.Form,
            IsInverted = pattern.IsInverted,
            Mapping = pattern.Mapping,
            Symbols = tally.Symbols,
            SymbolErrors = tally.SymbolErrors,
            Bits = tally.Bits,
            BitErrors = tally.BitErrors,
            BerLow = low,
            BerHigh = high,
            Slips = counter.Slips,
            SnrDb = 10 * Math.Log10(tally.Levels.Snr),
            QFactorDb = tally.Levels.QFactorDb,
            Gmi = gmi,
            Ngmi = 1 - (tally.Levels.Entropy - gmi) / pattern.BitsPerSymbol,
        };
    }
}
